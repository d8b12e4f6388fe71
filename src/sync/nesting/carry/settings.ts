/** Carries options and group definitions between the settings folders of two working copies. */
import { userConfigFolder } from "../../../config/areas.ts";
import { forgottenUrlsFile, type Location } from "../../../config/location.ts";
import { nameOf } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import {
  exists,
  folderOf,
  isFolder,
  listFolder,
  makeFolders,
  openFile,
  readFile,
  removeFile,
  removeFolder,
  replaceFile,
} from "../../../sys/filesystem/files.ts";

/** The mode is kept, since a file with a password is private. */
function copyFile(from: Bytes, to: Bytes): void {
  makeFolders(folderOf(to));
  const { mode } = openFile(from, "r").use((file) => file.stat());
  replaceFile(to, [readFile(from)], mode);
}

export function copyOptions(from: Location, to: Location): void {
  const user = userConfigFolder();
  const files = ({ conf }: Location): Bytes[] => [
    `${conf}/config`,
    ...(user ? [`${user}/${nameOf(conf)}/config`] : []),
  ];
  const targets = files(to);
  files(from).forEach((file, index) => {
    const target = targets[index] ?? "";
    if (exists(file)) copyFile(file, target);
    else removeFile(target);
  });
}

/** Copies a working copy's own groups, except those that one of `definedIn` has a file for. */
export function copyGroups(from: Location, to: Location, definedIn: readonly Bytes[] = []): void {
  for (const name of listFolder(`${from.conf}/groups`)) {
    const source = `${from.conf}/groups/${name}`;
    const isDefined = definedIn.some((folder) => exists(`${folder}/groups/${name}`));
    if (exists(source) && !isFolder(source) && !isDefined)
      copyFile(source, `${to.conf}/groups/${name}`);
  }
}

/**
 * Ends a working copy that was joined. What the user has written, and the outer one has not taken
 * over, stays in the folder.
 */
export function removeSettings(location: Location): void {
  const { conf } = location;
  removeFile(forgottenUrlsFile(location));
  for (const name of ["Urls", "Ign", "Purged", "groups"]) removeFolder(`${conf}/${name}`);
  if (listFolder(conf).every((name) => name === "README.txt")) removeFolder(conf);
}
