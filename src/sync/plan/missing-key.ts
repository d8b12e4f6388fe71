/** Lets a restore go on without the key, leaving out the encrypted files that it would create. */
import type { Entry } from "../../model/entry.ts";
import { dotted, type Path } from "../../model/path.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { secretKeyFile } from "../../working-copy/boundary/boundary.ts";
import { hasKey, needsKey } from "../../working-copy/secrets/age-keys.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";

export const KEY_HINT =
  "put the key there, or name it in FSVS_AGE_IDENTITY, and repeat the command";

/**
 * Whether an encrypted file is not on disk, and cannot be or never was: there is no key, or the
 * `former` list of entries had left it out. One that is on disk is never passed over, since the
 * next commit would take its old content for a change.
 */
export function waitsForKey(
  { context, tree }: TargetTree,
  path: Path,
  entry: Entry,
  former?: EntryList,
): boolean {
  if (entry.kind !== "file" || !needsKey(entry.properties) || tree.stat(path)) return false;
  return !hasKey(context.areas) || former?.get(path)?.absent === true;
}

export class MissingKey {
  private readonly targetTree: TargetTree;
  private hint: string | undefined = KEY_HINT;

  constructor(targetTree: TargetTree) {
    this.targetTree = targetTree;
  }

  /** Whether the file has to wait for the key. If so, it is reported. */
  leavesOut(path: Path, entry: Entry): boolean {
    if (!waitsForKey(this.targetTree, path, entry)) return false;
    const { report, areas } = this.targetTree.context;
    const message = `${dotted(path)} is not restored: it is encrypted, and there is no ${secretKeyFile(areas)}`;
    report({ type: "skipped", message, hint: this.hint });
    this.hint = undefined;
    return true;
  }
}
