// Builds an entry list from the disk alone, for the command _build-new-list.
import { Change } from "../../model/change.ts";
import { blankEntry, stampOf, type EntryEdits } from "../../model/entry.ts";
import { entryEvent } from "../../model/events.ts";
import { contentsFirst, ROOT, WHOLE_TREE } from "../../model/path.ts";
import { unlistedIn } from "../../scan/refresh.ts";
import { ScanOption, scanRecords } from "../../sys/filesystem/threads/scanner.ts";
import { ROOT_CURSOR } from "../../waa/list/table.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";

/** Replaces the entry list with one of what is on disk. Its entries belong to no URL. */
export function buildNewList(wc: LockedWorkingCopy): void {
  wc.forgetState();
  const result = wc.scan({ scopes: WHOLE_TREE, options: ScanOption.listAll });
  if (result.failures[0]) throw result.failures[0];
  const edits: EntryEdits = new Map();
  for (const { path, stat, group } of result.changes) {
    if (!stat?.kind) continue;
    const automatic = wc.rules().groups.propertiesOf(group);
    wc.remotes.approveLocal(automatic);
    const unlisted =
      stat.kind === "directory" ? unlistedIn(result.listings.get(path), () => true) : undefined;
    edits.set(path, {
      ...blankEntry(stat.kind, stat),
      stamp: stampOf(stat, result.startedAt),
      properties: automatic,
      unlisted,
    });
  }

  // Let the scanner compute the digests: it uses all cores, and reports each one that
  // differs from the record.
  const { table } = wc.entries.with(edits);
  for (const { path, md5, errno } of scanRecords(
    table,
    ROOT_CURSOR,
    wc.tree.root.fd,
    Infinity,
    ScanOption.hashAll,
  )) {
    const entry = edits.get(path);
    if (entry && md5 !== undefined && errno === 0) edits.set(path, { ...entry, md5 });
  }
  wc.save(edits, { patterns: wc.patternsAfterScan(true) });
  for (const [path, entry] of contentsFirst(edits, ([key]) => key)) {
    if (entry && path !== ROOT) wc.context.report(entryEvent(path, entry, Change.new));
  }
}
