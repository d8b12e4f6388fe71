/** Warns before private files leave the machine unencrypted, on their way to a mirror. */
import type { Context } from "../../config/context.ts";
import type { Mirror } from "../../config/mirrors.ts";
import { cached } from "../../model/lazy.ts";
import { parentOf, type Path, ROOT } from "../../model/path.ts";
import { guardsContent, type Properties, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import type { FsTree } from "../../svn/local/fs-tree.ts";
import { isOnNetwork } from "../../sys/filesystem/filesystem-types.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { folderOfMirror } from "../../working-copy/boundary/mirrors.ts";

const OTHERS_MAY_READ = 0o004;
const OTHERS_MAY_ENTER = 0o001;

function leavesMachine(mirror: Mirror): boolean {
  const folder = folderOfMirror(mirror);
  return folder === undefined || isOnNetwork(folder);
}

const modeIn = (properties: Properties): number =>
  parseInt(properties.get(Property.mode) ?? "0755", 8);

/** As for "fsvs encrypt", a file is private by its own mode or by that of a directory above it. */
function secretIn(tree: FsTree): Path | undefined {
  const isClosed = cached(
    (directory: Path): boolean =>
      !(modeIn(tree.propertiesOf(directory)) & OTHERS_MAY_ENTER) ||
      (directory !== ROOT && isClosed(parentOf(directory))),
  );
  const isSecretInClear = (path: Path): boolean => {
    throwIfInterrupted();
    const properties = tree.propertiesOf(path);
    return (
      (!(modeIn(properties) & OTHERS_MAY_READ) || isClosed(parentOf(path))) &&
      !guardsContent(properties) &&
      !properties.has(Property.special) &&
      tree.kindOf(path) === "file" &&
      tree.sizeOf(path) > 0
    );
  };
  return tree
    .changes()
    .filter(({ textChanged, propertiesChanged }) => textChanged || propertiesChanged)
    .find(({ path }) => isSecretInClear(path))?.path;
}

/** Old revisions count too: a file that is encrypted now may have been stored in clear before. */
function firstSecret(local: FsRepository, first: number, last: number): Bytes | undefined {
  for (let revision = first; revision <= last; revision++) {
    const found = local.at(revision, secretIn);
    if (found !== undefined) return `/${found} in revision ${revision}`;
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
