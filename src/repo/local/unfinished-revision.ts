import type { Bytes } from "../../model/text/bytes.ts";
import { unless } from "../../model/errors.ts";
import { OWNER_MAY_WRITE } from "../../model/metadata.ts";
import { chmodAt } from "../../sys/filesystem/attributes.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import { textOf } from "../../sys/filesystem/files.ts";
import { userId } from "../../sys/process/process.ts";
import { localPlaceOf, shardSizeIn } from "./local-folder.ts";

/**
 * FSFS writes a revision's properties to a read-only file just before it publishes the revision.
 * After a crash in between, only root could write that file again, and every commit would fail. We
 * make it writable instead of removing it, since another commit may be at exactly that point.
 */
export function unlockUnfinishedRevision(url: Bytes, revision: number): void {
  const place = userId() === 0 ? undefined : localPlaceOf(url);
  if (!place) return;
  // Errors can be ignored here: if one matters, the commit will report it.
  unless(["ENOENT", "EACCES", "EPERM", "EROFS"], () => {
    const shardSize = shardSizeIn(textOf(`${place.folder}/db/format`));
    const shard = shardSize === undefined ? "." : Math.floor(revision / Number(shardSize));
    Directory.open(`${place.folder}/db/revprops/${shard}`).use((folder) => {
      const left = folder.statOf(String(revision));
      if (left?.kind === "file") chmodAt(folder, String(revision), left.mode | OWNER_MAY_WRITE);
    });
  });
}
