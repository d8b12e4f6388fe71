import type { Bytes } from "../../model/text/bytes.ts";
import { unless } from "../../model/errors.ts";
import { OWNER_MAY_WRITE } from "../../model/metadata.ts";
import { chmodAt } from "../../sys/filesystem/attributes.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import { textOf } from "../../sys/filesystem/files.ts";
import { userId } from "../../sys/process/process.ts";
import { localPlaceOf, shardSizeIn } from "./local-folder.ts";

/**
 * FSFS writes a revision's properties to a read-only file just before the revision counts. After a
 * crash in between, nobody but root could write that file again, and every commit would fail. It is
 * made writable and not removed, since another commit may be at just that point.
 */
export function unlockUnfinishedRevision(url: Bytes, revision: number): void {
  const place = userId() === 0 ? undefined : localPlaceOf(url);
  if (!place) return;
  // Whatever goes wrong here, the commit will name it if it matters.
  unless(["ENOENT", "EACCES", "EPERM", "EROFS"], () => {
    const shardSize = shardSizeIn(textOf(`${place.folder}/db/format`));
    const shard = shardSize === undefined ? "." : Math.floor(revision / Number(shardSize));
    Directory.open(`${place.folder}/db/revprops/${shard}`).use((folder) => {
      const left = folder.statOf(String(revision));
      if (left?.kind === "file") chmodAt(folder, String(revision), left.mode | OWNER_MAY_WRITE);
    });
  });
}
