/** Where a repository keeps its revisions, and whether it is of the one kind that we can write. */
import type { Bytes } from "../../model/text/bytes.ts";
import { exists, listFolder, textOf } from "../../sys/filesystem/files.ts";
import { shardOf } from "../local/shards.ts";

const KNOWN_FORMAT = /^8\nlayout sharded ([1-9]\d*)\naddressing physical\n$/;
const COMMIT_HOOKS = ["start-commit", "pre-commit", "post-commit"];
/** A line of fsfs.conf that is neither blank, nor a comment, nor a heading. */
const SETTING = /^\s*[^\s#[]/m;

export interface Layout {
  readonly folder: Bytes;
  readonly db: Bytes;
  /** The number of revisions in each folder of revs/ and revprops/. */
  readonly shardSize: number;
}

/** Returns the file that holds a revision, and the revision's offset in it. */
export function locateRevision(layout: Layout, revision: number): [Bytes, number] {
  const shard = `${layout.db}/revs/${shardOf(layout.db, revision)}`;
  if (exists(`${shard}/${revision}`)) return [`${shard}/${revision}`, 0];
  const offsets = textOf(`${shard}.pack/manifest`).split("\n");
  return [`${shard}.pack/pack`, Number(offsets[revision % layout.shardSize] ?? 0)];
}

/** Undefined for another format, other settings than the defaults, a commit hook or a lock. */
export function knownLayout(folder: Bytes): Layout | undefined {
  const db = `${folder}/db`;
  const shardSize = KNOWN_FORMAT.exec(textOf(`${db}/format`))?.[1];
  const isPlain =
    textOf(`${db}/fs-type`) === "fsfs\n" &&
    !SETTING.test(textOf(`${db}/fsfs.conf`)) &&
    !listFolder(`${folder}/hooks`).some((name) => COMMIT_HOOKS.includes(name)) &&
    listFolder(`${db}/locks`).length === 0;
  return isPlain && shardSize ? { folder, db, shardSize: Number(shardSize) } : undefined;
}
