/** Reads the details of entries in a revision, for `info -r`. */
import type { Bytes } from "../model/text/bytes.ts";
import type { Entry } from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { contentsFirst, dotted, inScopes, ROOT, type Path, type Scope } from "../model/path.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { withSizes } from "../repo/incoming/remote-entries.ts";
import { linkTarget } from "../repo/special.ts";
import { readOverlaidSnapshot } from "../sync/snapshot/overlaid-snapshot.ts";
import type { WorkingCopy } from "../working-copy/working-copy.ts";
import { partsAt } from "./former-parts.ts";

export interface StoredDetails {
  readonly path: Path;
  /** It has its real size, unless the file is stored through a pipe. */
  readonly entry: Entry;
  readonly target: Bytes | undefined;
}

/** Returns the entries in the scopes, each directory after its contents. */
export function readStoredDetails(
  wc: WorkingCopy,
  spec: RevisionSpec,
  scopes: readonly Scope[],
): StoredDetails[] {
  const paths = scopes.map(({ path }) => path);
  const snapshot = readOverlaidSnapshot(wc, spec, paths);
  const entries = new Map([...snapshot.entries].filter(([path]) => inScopes(path, scopes)));
  if (entries.size === 0)
    throw new FsvsError(`revision ${snapshot.revision} has no metadata for ${dotted(ROOT)}`);
  const files = [...entries].filter(([, { kind }]) => kind === "file");
  for (const [url, revision] of new Map(files.map(([, entry]) => [entry.url, entry.revision]))) {
    for (const { repository, tops, there, here } of partsAt(wc, url, revision, paths)) {
      const own = files.filter(([path, entry]) => entry.url === url && here(there(path)) === path);
      let sized = new Map(own.map(([path, entry]) => [there(path), entry]));
      for (const top of tops) sized = withSizes(repository, sized, top, revision);
      for (const [path, entry] of own) entries.set(path, sized.get(there(path)) ?? entry);
    }
  }
  return contentsFirst(entries, ([path]) => path).map(([path, entry]) => {
    const text = entry.kind === "link" ? snapshot.specialTexts.get(path) : undefined;
    return { path, entry, target: text && linkTarget(text) };
  });
}
