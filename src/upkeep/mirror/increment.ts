/**
 * Adds new revisions to a mirror in a folder. libsvn's hot copy empties fs-type as it goes, and
 * raises current before anything is flushed, so it does not get the mirror itself. It gets a draft,
 * with links to the mirror's shards of revisions and copies of the rest. Readers of the mirror
 * ignore the new files until current is moved over.
 */
import type { FileStat } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { hotCopy } from "../../svn/local/hot-copy.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import {
  exists,
  flushFolder,
  folderOf,
  listFolder,
  makeFolders,
  openFile,
  readFile,
  renameFile,
  withPrivateFolder,
} from "../../sys/filesystem/files.ts";
import { flushInSteps } from "../../sys/filesystem/write-back.ts";
import { filesBelow, removeUnpublished } from "./revision-files.ts";
import { STAGING } from "./whole-copy.ts";

const DRAFT_FILES = ["format", "fs-type", "uuid", "current", "min-unpacked-rev", "fsfs.conf"];
/** The files that a copy renews, in their order: rep-cache.db must never be ahead of current. */
const PUBLISHED_FILES = ["txn-current", "fsfs.conf", "current", "rep-cache.db"];

/** Moves the shards that the draft has of its own to the mirror, and links all of the mirror's. */
function shareShards(folder: Bytes, draft: Bytes): void {
  for (const top of ["db/revs", "db/revprops"]) {
    makeFolders(`${draft}/${top}`);
    Directory.open(`${draft}/${top}`).use((shards) => {
      for (const name of listFolder(`${draft}/${top}`))
        if (shards.statOf(name)?.kind !== "link")
          renameFile(`${draft}/${top}/${name}`, `${folder}/${top}/${name}`);
      for (const name of listFolder(`${folder}/${top}`))
        if (!shards.statOf(name)) shards.createLink(name, `../../../${top}/${name}`);
    });
  }
}

function createDraft(folder: Bytes, draft: Bytes): void {
  shareShards(folder, draft);
  for (const path of ["format", ...DRAFT_FILES.map((name) => `db/${name}`)]) {
    if (!exists(`${folder}/${path}`)) continue;
    openFile(`${draft}/${path}`, "wx", 0o644).use((to) => to.write(readFile(`${folder}/${path}`)));
  }
}

/** Runs `work`, and flushes the files of revisions that it wrote. */
function flushingRevisions(db: Bytes, work: () => void): void {
  const list = (): Map<Path, FileStat> => filesBelow(db, "revs", filesBelow(db, "revprops"));
  const before = list();
  work();
  const written = [...list()]
    .filter(([path, { inode }]) => before.get(path)?.inode !== inode)
    .map(([path]) => `${db}/${path}`);
  for (const file of written) flushInSteps(file);
  const shards = [...new Set(written.map(folderOf))];
  for (const parent of new Set([...shards, ...shards.map(folderOf)])) flushFolder(parent);
}

/** `head` is the mirror's latest revision. `check` gets the draft, and throws to drop it. */
export function copyIncrement(
  source: Bytes,
  folder: Bytes,
  head: number,
  check: (draft: Bytes) => void,
): void {
  const db = `${folder}/db`;
  withPrivateFolder((draft) => {
    createDraft(folder, draft);
    try {
      flushingRevisions(db, () => {
        hotCopy(`${source}/db`, `${draft}/db`);
        shareShards(folder, draft);
      });
      check(draft);
    } catch (error) {
      removeUnpublished(db, head);
      throw error;
    }
    for (const name of PUBLISHED_FILES.filter((file) => exists(`${draft}/db/${file}`))) {
      flushInSteps(`${draft}/db/${name}`);
      renameFile(`${draft}/db/${name}`, `${db}/${name}`);
    }
    flushFolder(db);
  }, `${folder}/${STAGING}`);
}
