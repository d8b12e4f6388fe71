/** The content of one file, as the repository has it. */
import type { Entry, Source } from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { dotted, type Path } from "../model/path.ts";
import { Property, storesContent } from "../model/properties.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { fetchClearContent } from "../repo/clear-content.ts";
import { readOverlaidSnapshot } from "../sync/snapshot/overlaid-snapshot.ts";
import type { WorkingCopy } from "../working-copy/working-copy.ts";
import type { Sink } from "../sys/filesystem/file.ts";

function locate(wc: WorkingCopy, path: Path, revision: RevisionSpec | undefined): [Entry, Source] {
  if (revision === undefined) {
    const entry = wc.entry(path);
    const source = wc.sourceOf(path, entry);
    if (source) return [entry, source];
    throw new FsvsError(`${dotted(path)} is not in the repository yet`);
  }
  const entry = readOverlaidSnapshot(wc, revision, [path]).entries.get(path);
  if (entry) return [entry, { url: entry.url, path, revision: entry.revision }];
  throw new FsvsError(`${dotted(path)} is not a file in that revision, or access rules hide it`);
}

/** Streams a file as it was at its base or at a revision, through its update pipe. */
export function readContent(
  wc: WorkingCopy,
  path: Path,
  revision: RevisionSpec | undefined,
  write: Sink,
): void {
  const [{ kind, properties }, source] = locate(wc, path, revision);
  if (kind === "directory") throw new FsvsError(`${dotted(path)} is a directory`);
  if (!storesContent(properties))
    throw new FsvsError(
      `the repository does not have the content of ${dotted(path)}: see its ${Property.store}`,
    );
  wc.remotes.requireApproval(path, properties, Property.updatePipe);
  fetchClearContent(wc.remotes, [
    { path, source, properties, open: () => ({ write, close: () => undefined }) },
  ]);
}
