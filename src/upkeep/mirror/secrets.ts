/** Warns before private files leave the machine unencrypted, on their way to a mirror. */
import type { Context } from "../../config/context.ts";
import type { Mirror } from "../../config/mirrors.ts";
import type { Path } from "../../model/path.ts";
import { guardsContent, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import type { FsTree } from "../../svn/local/fs-tree.ts";
import { isOnNetwork } from "../../sys/filesystem/filesystem-types.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { folderOfMirror } from "../../working-copy/boundary/mirrors.ts";

const OTHERS_MAY_READ = 0o004;

function leavesMachine(mirror: Mirror): boolean {
  const folder = folderOfMirror(mirror);
  return folder === undefined || isOnNetwork(folder);
}

function isSecretInClear(tree: FsTree, path: Path): boolean {
  throwIfInterrupted();
  const properties = tree.propertiesOf(path);
  const mode = parseInt(properties.get(Property.mode) ?? "0644", 8);
  return (
    !(mode & OTHERS_MAY_READ) &&
    !guardsContent(properties) &&
    !properties.has(Property.special) &&
    tree.kindOf(path) === "file" &&
    tree.sizeOf(path) > 0
  );
}

/** Old revisions count too: a file that is encrypted now may have been stored in clear before. */
function firstSecret(local: FsRepository, first: number, last: number): Bytes | undefined {
  for (let revision = first; revision <= last; revision++) {
    const found = local.at(revision, (tree) =>
      tree
        .changes()
        .filter(({ textChanged, propertiesChanged }) => textChanged || propertiesChanged)
        .find(({ path }) => isSecretInClear(tree, path)),
    );
    if (found) return `/${found.path} in revision ${revision}`;
  }
  return undefined;
}

/** Searches the revisions after `copied`, and returns whether it found a secret. */
export function warnOfSecrets(
  { warnings, report }: Context,
  source: Bytes,
  mirror: Mirror,
  copied: number,
): boolean {
  const name = "secret-in-clear";
  const action = warnings.actionOf(name);
  if (action === "ignore" || !leavesMachine(mirror)) return false;
  const secret = FsRepository.use(source, (local) => firstSecret(local, copied + 1, local.head()));
  if (secret === undefined) return false;
  const message =
    `files that are not world-readable, such as ${secret}, go unencrypted to ${mirror}; ` +
    '"fsvs encrypt" encrypts them from now on, and "fsvs purge" erases what is stored already';
  // Here "once" means once for each mirror, not for each run.
  if (action === "once" && warnings.counts.has(name)) report({ type: "warning", name, message });
  warnings.warn(name, message);
  return true;
}
