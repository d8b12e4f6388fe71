/** Edits the list of what autosave saves, so that it covers the same files as before. */
import type { Context } from "../../config/context.ts";
import { enclosingWorkingCopy, type Location } from "../../config/location.ts";
import { FsvsError } from "../../model/errors.ts";
import { relativeTo } from "../../model/path.ts";
import { type Bytes, toBuffer, trim } from "../../model/text/bytes.ts";
import { decodeText } from "../../model/text/text-file.ts";
import { openFile, readIfPresent, realPath, replaceFile } from "../../sys/filesystem/files.ts";
import { acquireLock } from "../../sys/process/lock.ts";
import { withoutLinks } from "../../working-copy/boundary/boundary.ts";
import { handBack } from "../../working-copy/hand-back.ts";

/** If this is a working copy, it is saved without being listed. */
const ETC = "/etc";

const directoryIn = (line: Bytes): Bytes => trim(line).replace(/([^!/])\/+$/, "$1");

class AutosaveList {
  lines: readonly Bytes[];
  private readonly softroot: Bytes;

  constructor(lines: readonly Bytes[], softroot: Bytes) {
    this.lines = lines;
    this.softroot = softroot;
  }

  private has(directory: Bytes): boolean {
    return this.lines.map(directoryIn).includes(directory);
  }

  /** The real path that a line names. It is undefined for a comment or an exception. */
  folderIn(line: Bytes): Bytes | undefined {
    const directory = directoryIn(line);
    return /^\/[^\0]*$/.test(directory) ? withoutLinks(this.softroot + directory) : undefined;
  }

  /** Whether a save of the working copy at `root`, or of a part of it, covers all of `folder`. */
  covers({ root, ownRoot }: Location, folder: Bytes): boolean {
    return [...this.lines, ...(ownRoot === ETC ? [ETC] : [])].some((line) => {
      const saved = this.has(`!${directoryIn(line)}`) ? undefined : this.folderIn(line);
      if (saved === undefined) return false;
      return relativeTo(saved, root) !== undefined && relativeTo(folder, saved) !== undefined;
    });
  }

  add(directory: Bytes): void {
    const lines = this.lines.filter((line) => directoryIn(line) !== `!${directory}`);
    this.lines = this.has(directory) ? lines : [...lines, directory];
  }

  remove(goes: (folder: Bytes) => boolean): void {
    this.lines = this.lines.filter((line) => {
      const folder = this.folderIn(line);
      return folder === undefined || !goes(folder);
    });
  }
}

function readList({ areas }: Context): AutosaveList {
  const file = `${areas.conf}/autosave`;
  const text = decodeText(readIfPresent(file) ?? Buffer.alloc(0), file);
  return new AutosaveList(text === "" ? [] : text.replace(/\n$/, "").split("\n"), areas.softroot);
}

/** Returns whether the list has changed. */
function edit(context: Context, change: (list: AutosaveList) => void): boolean {
  const { areas, options } = context;
  const given = `${areas.conf}/autosave`;
  const wait = { subject: given, seconds: options.number("lock_timeout"), onWait: () => undefined };
  const hasChanged = acquireLock(`${areas.waa}/config-lock`, wait).use(() => {
    const list = readList(context);
    const before = list.lines;
    change(list);
    if (list.lines.join("\n") === before.join("\n")) return false;
    const file = before.length > 0 ? realPath(given) : given;
    const mode = before.length > 0 ? openFile(file, "r").use((old) => old.stat().mode) : 0o644;
    replaceFile(file, [toBuffer(list.lines.map((line) => `${line}\n`).join(""))], mode);
    return true;
  });
  handBack(areas.waa, ["config-lock"], 0);
  handBack(areas.conf, ["autosave"], 0);
  return hasChanged;
}

/** Throws if the list cannot be read, or would need a line that it cannot hold. */
export function checkAutosaveList(context: Context, outer: Location, inner: Location): void {
  const { root, ownRoot } = inner;
  const isListable = trim(ownRoot) === ownRoot && !/[\r\n]/.test(ownRoot);
  if (readList(context).covers(outer, root) && !isListable)
    throw new FsvsError(`the list of autosave cannot hold the name ${root}`, "rename it first");
}

export function coverAfterSplit(context: Context, outer: Location, inner: Location): void {
  edit(context, (list) => {
    if (list.covers(outer, inner.root) && !list.covers(inner, inner.root)) list.add(inner.ownRoot);
  });
}

/** A line for the inner directory goes on working, as a save of that part of the outer one. */
export function coverAfterJoin(context: Context, outer: Location, inner: Location): void {
  edit(context, (list) => {
    if (!list.covers(inner, inner.root)) return;
    list.remove((folder) => folder === inner.root);
    if (!list.covers(outer, inner.root)) list.add(inner.ownRoot);
  });
}

/** Removes the lines that name the working copy or a part of it. Returns whether there were any. */
export function uncover(context: Context, { root }: Location): boolean {
  return edit(context, (list) =>
    list.remove((folder) => enclosingWorkingCopy(context.areas, folder)?.root === root),
  );
}
