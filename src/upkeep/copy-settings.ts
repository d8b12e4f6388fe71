/** Gives a new repository the format, settings, locks and permissions of an old one. */
import type { Warnings } from "../config/warnings.ts";
import { FsvsError, present } from "../model/errors.ts";
import { OWNER_MAY_WRITE } from "../model/metadata.ts";
import { dotted, join, type Path, ROOT } from "../model/path.ts";
import { type Bytes, toBuffer } from "../model/text/bytes.ts";
import { applyAttributesAt } from "../restore/attributes.ts";
import { readXattrs } from "../scan/compare.ts";
import { createDatabase } from "../svn/local/fs-repository.ts";
import { shardSizeIn } from "../svn/local/shards.ts";
import {
  isFolder,
  listFolder,
  makeFolders,
  readIfPresent,
  removeFolder,
  replaceFile,
  textOf,
} from "../sys/filesystem/files.ts";
import { Tree } from "../sys/filesystem/tree.ts";

/** The oldest Subversion that reads each format of FSFS. */
const RELEASES = ["1.1", "1.4", "1.5", "1.6", "1.8", "1.8", "1.9", "1.10"];

function copyIfPresent(from: Bytes, to: Bytes): void {
  if (isFolder(from)) {
    makeFolders(to);
    for (const name of listFolder(from)) copyIfPresent(`${from}/${name}`, `${to}/${name}`);
    return;
  }
  const content = readIfPresent(from);
  if (content) replaceFile(to, [content]);
}

/** Creates an empty repository with the same settings, for the same releases of Subversion. */
export function createWithSameSettings(oldDb: Bytes, folder: Bytes): void {
  const type = textOf(`${oldDb}/fs-type`).trim();
  if (type !== "fsfs")
    throw new FsvsError(`cannot rewrite ${oldDb}: its type is "${type}", not "fsfs"`);
  const format = textOf(`${oldDb}/format`);
  const settings = Object.entries({
    "compatible-version": RELEASES[parseInt(format || "1") - 1],
    "fsfs-shard-size": shardSizeIn(format),
    "fsfs-log-addressing": format.includes("addressing physical") ? "0" : undefined,
  }).filter((setting): setting is [string, string] => setting[1] !== undefined);
  // libsvn refuses to create a repository inside another, but it opens one that has only "format"
  // and "db", so we create those two ourselves.
  makeFolders(folder);
  replaceFile(`${folder}/format`, [toBuffer("5\n")]);
  createDatabase(`${folder}/db`, new Map(settings));
  copyIfPresent(`${oldDb}/fsfs.conf`, `${folder}/db/fsfs.conf`);
}

export const isPacked = (db: Bytes): boolean => parseInt(textOf(`${db}/min-unpacked-rev`)) > 0;

/** Keeps a client that has a transaction in the old repository from finding its name reused. */
function keepTransactionCounter(oldDb: Bytes, newDb: Bytes): void {
  const [old, fresh] = [textOf(`${oldDb}/txn-current`), textOf(`${newDb}/txn-current`)];
  if (parseInt(old, 36) > parseInt(fresh, 36)) replaceFile(`${newDb}/txn-current`, [toBuffer(old)]);
}

/**
 * Copies owners, modes and xattrs from the old tree. A new folder takes them from its parent, and a
 * new file from "current" if it is writable, or else from "format".
 */
function copyPermissions(
  old: Tree,
  fresh: Tree,
  path: Path,
  above: Path,
  warnings: Warnings,
): void {
  const stat = present(fresh.stat(path), "file of the new repository");
  const similarFile = stat.mode & OWNER_MAY_WRITE ? "current" : "format";
  const standIn = stat.kind === "directory" ? above : similarFile;
  const model = old.stat(path)?.kind === stat.kind ? path : standIn;
  for (const row of stat.kind === "directory" ? fresh.directory(path).list() : [])
    copyPermissions(old, fresh, join(path, row.path), model, warnings);
  const { mode, uid, gid } = old.stat(model) ?? stat;
  const wanted = { mode, uid, gid, xattrs: readXattrs(old, model) };
  const label = fresh.location + dotted(path).slice(1);
  applyAttributesAt(...fresh.locate(path), label, stat.inode, wanted, warnings);
}

/** Copies the path locks and each file's owner, mode and ACL. Nobody may be writing meanwhile. */
export function copyLocksAndPermissions(oldDb: Bytes, newDb: Bytes, warnings: Warnings): void {
  removeFolder(`${newDb}/locks`);
  copyIfPresent(`${oldDb}/locks`, `${newDb}/locks`);
  keepTransactionCounter(oldDb, newDb);
  const [old, fresh] = [Tree.open(oldDb), Tree.open(newDb)];
  try {
    copyPermissions(old, fresh, ROOT, ROOT, warnings);
  } finally {
    old.close();
    fresh.close();
  }
}
