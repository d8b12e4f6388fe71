/** The files in which FSFS keeps revisions and their properties. */
import { FsvsError, unless } from "../../model/errors.ts";
import { type FileStat, SECOND } from "../../model/metadata.ts";
import { join, nameOf, type Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { attributesOf } from "../../sys/filesystem/attributes.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import { CHUNK_BYTES } from "../../sys/filesystem/file.ts";
import { isFolder, listFolder, openFile, removeFile } from "../../sys/filesystem/files.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";

/** Returns the files in a folder and below it, by their paths from `top`. */
export function filesBelow(
  top: Bytes,
  folder: Path,
  found = new Map<Path, FileStat>(),
): typeof found {
  unless(["ENOENT"], () => Directory.open(`${top}/${folder}`))?.use((directory) => {
    for (const name of listFolder(`${top}/${folder}`)) {
      const stat = directory.statOf(name);
      if (stat?.kind === "directory") filesBelow(top, join(folder, name), found);
      else if (stat) found.set(join(folder, name), stat);
    }
  });
  return found;
}

/** The first and last revision that a file of revs or revprops may hold something of. */
export function revisionsIn(path: Path, shardSize: number): [number, number] | undefined {
  const pack = /\/(\d+)\.pack\//.exec(path)?.[1];
  if (pack !== undefined) return [Number(pack) * shardSize, (Number(pack) + 1) * shardSize - 1];
  return /^\d+$/.test(nameOf(path)) ? [Number(nameOf(path)), Number(nameOf(path))] : undefined;
}

/** Removes what an unfinished copy has left: later revisions than `head`, and temporary files. */
export function removeUnpublished(db: Bytes, head: number): void {
  for (const top of [`${db}/revs`, `${db}/revprops`]) {
    const shards = listFolder(top).filter((name) => /^\d+$/.test(name));
    for (const folder of shards.map((name) => `${top}/${name}`).filter(isFolder))
      for (const name of listFolder(folder))
        if (!(Number(name) <= head)) removeFile(`${folder}/${name}`);
  }
}

/** Whether a hot copy would put the one file in the place of the other. */
export const wouldReplace = (source: FileStat, copy: FileStat): boolean =>
  source.size !== copy.size || source.mtime > copy.mtime;

function haveSameBytes(one: Bytes, other: Bytes): boolean {
  return openFile(one, "r").use((first) =>
    openFile(other, "r").use((second) => {
      for (let at = 0; ; at += CHUNK_BYTES) {
        throwIfInterrupted();
        const chunk = first.readAt(at, CHUNK_BYTES);
        if (!chunk.equals(second.readAt(at, CHUNK_BYTES))) return false;
        if (chunk.length === 0) return true;
      }
    }),
  );
}

/** Enough for a filesystem that rounds times down. */
const ROUNDING = 2n * SECOND;

/**
 * A revision's file never changes, so one that differs is damaged on one side, and must not be
 * copied over the other. A file that only has a newer time, as after a restore, is compared once;
 * then the copy gets that time.
 */
export function requireSameRevisions(sourceDb: Bytes, copyDb: Bytes, hint: Bytes): void {
  const sources = filesBelow(sourceDb, "revs");
  for (const [path, copy] of filesBelow(copyDb, "revs")) {
    const source = sources.get(path);
    if (!source || !wouldReplace(source, copy)) continue;
    const file = `${copyDb}/${path}`;
    if (source.size !== copy.size || !haveSameBytes(`${sourceDb}/${path}`, file))
      throw new FsvsError(`its file db/${path} differs from that of the local repository`, hint);
    openFile(file, "r").use((opened) => attributesOf(opened, file).touch(source.mtime + ROUNDING));
  }
}
