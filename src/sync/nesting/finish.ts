/**
 * Changes the state of both working copies once the revision of a transfer has landed. The one that
 * gets the directory is written first, from the other's untouched state, and every step can be
 * repeated.
 */
import { forgottenListFile, forgottenUrlsFile } from "../../config/location.ts";
import { writeRecords } from "../../config/record-file.ts";
import { blankEntry, type Entry, type EntryEdits, withPending } from "../../model/entry.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { below, isWithin, join, type Path, ROOT } from "../../model/path.ts";
import { applyChanges, type Properties, type PropertyChanges } from "../../model/properties.ts";
import { METADATA_PROPERTIES } from "../../repo/metadata-properties.ts";
import { listFolder, makeFolders, removeFile, removeFolder } from "../../sys/filesystem/files.ts";
import type { FileRecord } from "../../waa/path-memory.ts";
import { nameOfAccount } from "../../working-copy/account-names.ts";
import { noteRoot } from "../../working-copy/known.ts";
import type { LockedWorkingCopy, StateChanges } from "../../working-copy/locked-working-copy.ts";
import { addPurged } from "../../working-copy/secrets/purged.ts";
import { coverAfterJoin, coverAfterSplit } from "./autosave-list.ts";
import { type Move, movedEntries, withoutMarks } from "./carry/entries.ts";
import { copyGroups, copyOptions, removeSettings } from "./carry/settings.ts";
import { copyTrash, removeFromTrash } from "./carry/trash.ts";
import { commitTransfer, isRefused, type Operation } from "./revision.ts";
import {
  clearTransfer,
  type Landed,
  pointerFile,
  type Transfer,
  writeTransfer,
} from "./transfer.ts";

/** The entry once a revision has made these changes, which replace any that were pending. */
function withCommitted(entry: Entry, changes: PropertyChanges, revision: number): Entry {
  const own = new Map([...changes].filter(([name]) => !METADATA_PROPERTIES.has(name)));
  const pending = [...(entry.pendingProperties ?? [])].filter(([name]) => !changes.has(name));
  const properties = applyChanges(entry.properties, own);
  return withPending({ ...entry, properties, revision }, new Map(pending));
}

function entryWith({ inode, ctime, size, mtime }: FileRecord): Entry {
  const blank = blankEntry("file");
  const stamp = { inode, ctime, verified: false };
  return { ...blank, size, stamp, metadata: { ...blank.metadata, mtime } };
}

/** Stores in `move.to` all that it gets. Its entry list is saved last. */
function receive(move: Move, transfer: Transfer, edits: EntryEdits, changes: StateChanges): void {
  const { from, to, fromTop, toTop, revision } = move;
  writeRecords(`${to.location.conf}/Ign`, true, transfer.patterns);
  addPurged(to.location, transfer.purged);
  copyTrash(move);

  for (const [path, entry] of movedEntries(move)) edits.set(path, entry);
  const top = present(edits.get(toTop), "directory");
  edits.set(toTop, withCommitted(top, transfer.copyProperties, revision));
  const mounts = new Map([...to.state.mounts].filter(([path]) => !isWithin(path, toTop)));
  for (const [path, mount] of from.state.mounts)
    if (isWithin(path, fromTop)) mounts.set(join(toTop, below(path, fromTop)), mount);
  // Where the two differ, keep the outdated name, so that the next commit notices the rename.
  const accountNames = new Map(to.state.accountNames);
  for (const [key, name] of from.state.accountNames)
    if (!accountNames.has(key) || name !== nameOfAccount(key, to.remotes.accounts()))
      accountNames.set(key, name);
  to.preview(edits, { mounts, accountNames });

  const isOutdated = (path: Path): boolean => isWithin(path, toTop) && to.memory.isReleased(path);
  for (const path of [...to.memory.all.keys()].filter(isOutdated))
    to.memory.setGuards(path, undefined);
  for (const [path, { guards, file }] of transfer.memory)
    to.memory.setGuards(path, guards, file && entryWith(file));
  to.save(new Map(), { ...changes, patterns: "", lastCommit: transfer.id });
}

function finishSplit(move: Move, transfer: Transfer, landed: Landed): void {
  const { from: outer, to: inner, url: id, revision } = move;
  if (outer.state.lastCommit !== transfer.id) {
    const [own] = outer.requireUrls();
    makeFolders(inner.location.conf);
    noteRoot(inner.location);
    copyOptions(outer.location, inner.location);
    copyGroups(outer.location, inner.location);
    inner.forgetState();
    inner.urls = [{ ...own, url: landed.url, target: "HEAD" }];
    const urls = new Map([[id, present(landed.inner, "state of the new URL")]]);
    receive(move, transfer, new Map(), { urls });
    inner.setUrls(inner.urls);
    removeFile(forgottenUrlsFile(inner.location));
    removeFile(forgottenListFile(inner.location));
    coverAfterSplit(outer.context, outer.location, inner.location);

    const edits = withoutMarks(outer, transfer.path);
    if (transfer.rootProperties.size > 0)
      edits.set(ROOT, withCommitted(outer.entries.root, transfer.rootProperties, revision));
    outer.save(edits, {
      urls: new Map(outer.state.urls).set(id, landed.outer),
      lastCommit: transfer.id,
    });
  }
  removeFromTrash(move);
}

function finishJoin(move: Move, transfer: Transfer, landed: Landed): void {
  const { from: inner, to: outer, url: id, revision } = move;
  if (outer.state.lastCommit !== transfer.id) {
    copyGroups(inner.location, outer.location, [outer.location.conf, outer.context.areas.conf]);
    coverAfterJoin(outer.context, outer.location, inner.location);
    const edits: EntryEdits = new Map(outer.entries.walk(move.toTop).map(([at]) => [at, null]));
    edits.set(ROOT, withCommitted(outer.entries.root, transfer.rootProperties, revision));
    receive(move, transfer, edits, { urls: new Map(outer.state.urls).set(id, landed.outer) });
  }
  removeSettings(inner.location);
  const { waa } = inner.location;
  for (const file of listFolder(waa).map((name) => `${waa}/${name}`))
    if (file !== `${waa}/lock` && file !== pointerFile(inner.location)) removeFolder(file);
}

export function finishTransfer(
  outer: LockedWorkingCopy,
  inner: LockedWorkingCopy,
  transfer: Transfer,
  landed: Landed,
): void {
  const { path } = transfer;
  // From here on, no repository is needed to finish.
  if (!transfer.landed) writeTransfer(outer.location, inner.location, { ...transfer, landed });
  const common = {
    url: outer.requireUrls()[0].id,
    revision: landed.revision,
    place: present((landed.inner ?? landed.outer).identity, "identity").path,
  };
  if (transfer.action === "split")
    finishSplit(
      { ...common, from: outer, fromTop: path, to: inner, toTop: ROOT },
      transfer,
      landed,
    );
  else
    finishJoin({ ...common, from: inner, fromTop: ROOT, to: outer, toTop: path }, transfer, landed);
  clearTransfer(outer.location, inner.location);
}

/** Makes the revision, and then changes both working copies. */
export function runTransfer(
  outer: LockedWorkingCopy,
  inner: LockedWorkingCopy,
  transfer: Transfer,
  operations: ReadonlyMap<Path, Operation>,
  properties: Properties,
): Landed {
  writeTransfer(outer.location, inner.location, transfer);
  let landed: Landed;
  try {
    landed = commitTransfer(outer, transfer, operations, properties);
  } catch (error) {
    if (isRefused(outer, transfer)) clearTransfer(outer.location, inner.location);
    throw error;
  }
  try {
    finishTransfer(outer, inner, transfer, landed);
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    throw new FsvsError(
      error.message,
      `revision ${landed.revision} is made; put that right and run the command again to finish`,
    );
  }
  return landed;
}
