/**
 * Stops tracking a working copy, and takes that back. Its settings, pipes and trash stay where they
 * are: a later save needs them, and so does a working copy around it that gets its files.
 */
import { createAreas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import {
  enclosingWorkingCopy,
  forgottenListFile,
  forgottenUrlsFile,
  isForgotten,
  type Location,
} from "../../config/location.ts";
import { writeRecords } from "../../config/record-file.ts";
import { salvageUrls } from "../../config/urls.ts";
import { currentProperties } from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import { relativeTo, ROOT } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { Trash } from "../../restore/trash.ts";
import { isIgnored } from "../../scan/new-entries.ts";
import { storedTexts } from "../../scan/patterns/pattern-list.ts";
import { ENCRYPT_PATTERN } from "../../scan/patterns/presets.ts";
import {
  exists,
  flushFolder,
  folderOf,
  isFolder,
  listFolder,
  realPath,
  removeFile,
  renameFile,
} from "../../sys/filesystem/files.ts";
import { PathMemory } from "../../waa/path-memory.ts";
import { listFile, WaaLock } from "../../waa/store.ts";
import { innerCopiesOf, withInnerCopies } from "../../working-copy/boundary/inner.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import { readableStateAt } from "../../working-copy/known.ts";
import { guardedBelow } from "../../working-copy/secrets/lost-guards.ts";
import { finishSteps } from "../plan/bookkeeping.ts";
import { withLock } from "../recovery.ts";
import { uncover } from "./autosave-list.ts";

const urlsFile = ({ conf }: Location): Bytes => `${conf}/Urls`;

/** Has the working copy around this one leave it out, and returns what to tell the user. */
function keepOutOfOuter(context: Context, location: Location, urls: readonly Bytes[]): Bytes[] {
  const { root } = location;
  const outer = root === "/" ? undefined : enclosingWorkingCopy(context.areas, folderOf(root));
  if (!outer || !readableStateAt(context.areas, outer) || !isFolder(root)) return [];
  const path = present(relativeTo(root, outer.root), "path");
  return withLock(context, outer, (wc) => {
    const listed = innerCopiesOf(wc.entries.root);
    if (!listed.has(path)) {
      if (wc.boundary.excludes(path) || isIgnored(wc.tree, wc.entries, wc.rules(), path)) return [];
      const copies = new Map(listed).set(
        path,
        urls.map((url) => url.replaceAll(" ", "%20")),
      );
      wc.save(new Map([[ROOT, withInnerCopies(wc.entries.root, copies)]]));
    }
    const add = commandFor(location, "add", ROOT);
    return [`${outer.root} leaves ${root} out, so nothing saves it now; ${add} stores it there`];
  });
}

/** Writes down outside the entry list what only that knows of the secrets. */
function keepSecrets({ areas }: Context, location: Location): void {
  const entries = readableStateAt(areas, location)?.entries;
  if (!entries) return;
  const memory = new PathMemory(location);
  for (const guarded of guardedBelow(entries, ROOT)) memory.setGuards(...guarded);
  memory.store();
  const patterns = storedTexts(location);
  if (currentProperties(entries.root).has(Property.encrypt) && !patterns.has(ENCRYPT_PATTERN))
    writeRecords(`${location.conf}/Ign`, true, [...patterns, ENCRYPT_PATTERN]);
}

function trashNotices({ options }: Context, location: Location): Bytes[] {
  const trash = new Trash(location, options);
  const folders = trash.ids().map((id) => folderOf(trash.fileOf(id, "list")));
  const { length } = folders.flatMap(listFolder).filter((name) => name !== "list");
  if (length === 0) return [];
  return [
    `its trash stays in ${location.waa}/trash, with ${counted(length, "overwritten file")} in clear`,
  ];
}

/** Like `withLock`, but the tree may be gone. */
function withStateLock(context: Context, location: Location, work: () => void): void {
  const { root } = location;
  if (isFolder(root) && realPath(root) === root)
    return withLock(
      context,
      location,
      (wc) => {
        if (wc.readableState()?.steps.length) finishSteps(wc);
        work();
      },
      salvageUrls,
    );
  createAreas(context.areas);
  const seconds = context.options.number("lock_timeout");
  const lock = WaaLock.acquire(location, { subject: root, seconds, onWait: () => undefined });
  try {
    work();
  } finally {
    lock.release();
  }
}

/** Returns the URLs that it had. Renaming their list is what ends the working copy. */
export function forget(context: Context, location: Location): Bytes[] {
  const urls = salvageUrls(location).map(({ url }) => url);
  const notices = keepOutOfOuter(context, location, urls);
  withStateLock(context, location, () => {
    keepSecrets(context, location);
    removeFile(forgottenListFile(location));
    if (uncover(context, location)) notices.push("it is taken off the list of autosave");
    renameFile(urlsFile(location), forgottenUrlsFile(location));
    flushFolder(location.conf);
    if (exists(listFile(location))) renameFile(listFile(location), forgottenListFile(location));
  });
  for (const message of [...notices, ...trashNotices(context, location)])
    context.report({ type: "notice", message });
  return urls;
}

/** Makes a forgotten directory the working copy that it was. */
export function resume(context: Context, location: Location): void {
  withLock(context, location, () => {
    if (!isForgotten(context.areas, location.root)) return;
    if (exists(forgottenListFile(location)))
      renameFile(forgottenListFile(location), listFile(location));
    flushFolder(location.waa);
    renameFile(forgottenUrlsFile(location), urlsFile(location));
    flushFolder(location.conf);
  });
}
