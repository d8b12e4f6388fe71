import { readdirSync } from "node:fs";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import { attempt } from "../errno.ts";
import type { Directory } from "../filesystem/directory.ts";

/** Names the directories in a directory. On most filesystems this examines none of its entries. */
export function subdirectoriesOf({ fd, label }: Directory): Bytes[] {
  const options = { withFileTypes: true, encoding: "buffer" } as const;
  return attempt("read", label, () => readdirSync(toBuffer(`/proc/self/fd/${fd}`), options))
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => fromBuffer(name));
}
