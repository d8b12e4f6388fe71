/**
 * Carries uncommitted marks and properties from an old entry list to one
 * rebuilt from the repository.
 */
import type { Bytes } from "../../model/text/bytes.ts";
import {
  blankEntry,
  currentProperties,
  type Entry,
  type EntryEdits,
  isCopied,
  isRegistered,
  withPending,
} from "../../model/entry.ts";
import { ancestorsOf, parentOf, type Path, ROOT } from "../../model/path.ts";
import {
  applyChanges,
  changesBetween,
  guardsOf,
  userPropertiesAndCommand,
  NO_PROPERTIES,
  withGuards,
} from "../../model/properties.ts";
import { isIgnored } from "../../scan/new-entries.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { innerCopiesOf, withInnerCopies } from "../../working-copy/boundary/inner.ts";
import { editedEntry, markParentsAdded } from "../marks/entry-edits.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

class MarkCarrier {
  readonly edits: EntryEdits = new Map();
  private readonly wc: WorkingCopy;
  private readonly isSameHistory: (url: number) => boolean;

  constructor(wc: WorkingCopy, isSameHistory: (url: number) => boolean) {
    this.wc = wc;
    this.isSameHistory = isSameHistory;
  }

  /** Carries the marks of a path that the repository has. */
  carryToStored(path: Path, old: Entry, entry: Entry): void {
    // If the repository has lost revisions, it may have lost the properties that they set.
    const own =
      old.origin === "repository" && this.isSameHistory(old.url)
        ? NO_PROPERTIES
        : userPropertiesAndCommand(old.properties);
    const wanted = applyChanges(applyChanges(entry.properties, own), old.pendingProperties);
    const guards = entry.kind === "file" ? guardsOf(currentProperties(old)) : NO_PROPERTIES;
    const pending =
      old.kind === entry.kind
        ? changesBetween(entry.properties, withGuards(wanted, guards))
        : new Map<Bytes, Bytes>();
    const { unversioned, conflict } = old;
    if (pending.size > 0 || unversioned || conflict)
      this.edits.set(path, withPending({ ...entry, unversioned, conflict }, pending));
  }

  /**
   * Carries the marks of a path that the repository lacks. A plain file needs none, since the next
   * commit finds it anyway.
   */
  carryToMissing(path: Path, old: Entry): void {
    const { wc, edits } = this;
    const parent = editedEntry(wc, edits, parentOf(path));
    const hasPlace = ancestorsOf(path).every(
      (above) => (editedEntry(wc, edits, above)?.kind ?? "directory") === "directory",
    );
    if (old.unversioned || !hasPlace || wc.boundary.excludes(path)) return;
    const keepsCopy =
      old.origin === "copy"
        ? old.copyFrom && this.isSameHistory(old.copyFrom.url)
        : old.origin === "copied" && parent && isCopied(parent);
    const properties = userPropertiesAndCommand(currentProperties(old));
    const stat = wc.tree.stat(path);
    if (keepsCopy || old.origin === "added") {
      markParentsAdded(wc, edits, path);
      edits.set(path, old);
    } else if (isRegistered(old)) {
      markParentsAdded(wc, edits, path);
      edits.set(
        path,
        withPending({ ...blankEntry("file"), origin: "added", absent: true }, properties),
      );
    } else if (
      stat?.kind &&
      (properties.size > 0 || old.conflict || isIgnored(wc.tree, wc.entries, wc.rules(), path))
    ) {
      markParentsAdded(wc, edits, path);
      edits.set(
        path,
        withPending(
          { ...blankEntry(stat.kind, stat), origin: "added", conflict: old.conflict },
          properties,
        ),
      );
    }
  }
}

/**
 * Returns the edits that restore the marks. `isSameHistory` says whether a URL's repository still
 * has the history of the old entries.
 */
export function carryMarks(
  wc: WorkingCopy,
  old: EntryList,
  isSameHistory: (url: number) => boolean,
): EntryEdits {
  const carrier = new MarkCarrier(wc, isSameHistory);
  const dropped = new Set<Path>();
  for (const [path, before] of old.walk()) {
    const entry = wc.entries.get(path);
    if (before.unversioned || (path !== ROOT && dropped.has(parentOf(path)))) dropped.add(path);
    if (entry) carrier.carryToStored(path, before, entry);
    else if (!dropped.has(path)) carrier.carryToMissing(path, before);
  }
  const root = carrier.edits.get(ROOT) ?? wc.entries.root;
  const inner = new Map([...innerCopiesOf(root), ...innerCopiesOf(old.root)]);
  return inner.size === 0 ? carrier.edits : carrier.edits.set(ROOT, withInnerCopies(root, inner));
}
