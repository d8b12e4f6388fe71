/** FSFS keeps a fixed number of revisions in each folder of revs/ and revprops/. */
import type { Bytes } from "../../model/text/bytes.ts";
import { textOf } from "../../sys/filesystem/files.ts";

/** Reads that number from the text of db/format. Undefined means that there are no shards. */
export const shardSizeIn = (format: Bytes): string | undefined =>
  /^layout sharded (\d+)/m.exec(format)?.[1];

/** The folder of a revision below revs/ and revprops/, which is "." without shards. */
export function shardOf(db: Bytes, revision: number): string {
  const size = shardSizeIn(textOf(`${db}/format`));
  return size === undefined ? "." : String(Math.floor(revision / Number(size)));
}
