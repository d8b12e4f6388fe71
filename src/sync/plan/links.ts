/** Works out which of the names that a plan writes are hard links to one file. */
import { storedXattrs, type Entry, type EntryEdits } from "../../model/entry.ts";
import { metadataOf, MICROSECOND, wholeUnits } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { storesContent } from "../../model/properties.ts";
import { linkTokenOf } from "../../scan/hardlinks.ts";
import { Flag } from "../../waa/list/record.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { Plan } from "./plan.ts";

/** Returns a key that is equal for names that were stored as hard links to one file. */
export function linkKey(entry: Entry): string | undefined {
  const token = linkTokenOf(entry);
  if (token === undefined || entry.kind === "directory" || !storesContent(entry.properties))
    return undefined;
  const { mode, uid, gid, mtime } = entry.metadata;
  return [
    token,
    entry.kind,
    entry.md5,
    mode,
    uid,
    gid,
    wholeUnits(mtime, MICROSECOND),
    storedXattrs(entry),
  ].join(" ");
}

/**
 * Points each new hard link at a matching file that is already in the tree,
 * and returns those files.
 */
export function findExistingLinks(wc: LockedWorkingCopy, plan: Plan, edits: EntryEdits): Path[] {
  const wanted = [...plan.writes.values()].filter(({ entry }) => linkKey(entry) !== undefined);
  if (wanted.length === 0) return [];
  const existing = new Map<string | undefined, Path>();
  for (const [path, listed] of wc.entries.withFlag(Flag.hardlink)) {
    const entry = edits.has(path) ? edits.get(path) : listed;
    if (!entry || plan.writes.has(path) || existing.has(linkKey(entry))) continue;
    const found = plan.observe(path, listed);
    const metadata = found && {
      ...metadataOf(found.stat),
      ...plan.adjustments.get(path)?.attributes,
    };
    if (metadata && found.holds(entry) && linkKey({ ...entry, metadata }) === linkKey(entry))
      existing.set(linkKey(entry), path);
  }
  return wanted.flatMap((write) => {
    const linkTo = existing.get(linkKey(write.entry));
    plan.write({ ...write, linkTo });
    return linkTo ?? [];
  });
}
