import { unless } from "../../model/errors.ts";
import { OWNER_MAY_WRITE } from "../../model/metadata.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shardOf } from "../../svn/local/shards.ts";
import { removeAbandonedDraft } from "../../svn/one-pass/draft.ts";
import { chmodAt } from "../../sys/filesystem/attributes.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import { userId } from "../../sys/process/process.ts";
import { localPlaceOf } from "./local-folder.ts";

/**
 * FSFS writes a revision's properties to a read-only file just before it publishes the revision.
 * After a crash in between, only root could write that file again, and every commit would fail. We
 * make it writable instead of removing it, since another commit may be at exactly that point.
 */
function unlockProperties(folder: Bytes, revision: number): void {
  const shard = shardOf(`${folder}/db`, revision);
  Directory.open(`${folder}/db/revprops/${shard}`).use((properties) => {
    const left = properties.statOf(String(revision));
    if (left?.kind === "file") chmodAt(properties, String(revision), left.mode | OWNER_MAY_WRITE);
  });
}

/** Clears away what a commit to a local repository has left when it was killed. */
export function clearUnfinishedRevision(url: Bytes, revision: number): void {
  const folder = localPlaceOf(url)?.folder;
  if (folder === undefined) return;
  // Errors can be ignored here: if one matters, the commit will report it.
  const harmless = ["ENOENT", "EACCES", "EPERM", "EROFS"];
  if (userId() !== 0) unless(harmless, () => unlockProperties(folder, revision));
  unless(harmless, () => removeAbandonedDraft(`${folder}/db`));
}
