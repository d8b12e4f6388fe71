/** Puts back the repository that was lost with a machine's disk. */
import { SYSTEM_REPOSITORY } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { readMirrors } from "../../config/mirrors.ts";
import { absolute, isLegalName, isWithin, namesOf, parentOf, type Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { isRepository, locationOfUrl } from "../../repo/local/local-folder.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { canonicalUrl, isLocalUrl } from "../../svn/url.ts";
import { textOf } from "../../sys/filesystem/files.ts";
import { mountPoints } from "../../sys/filesystem/mounts.ts";
import { knownLocations, readableUrls } from "../../working-copy/known.ts";
import { restoreRepository } from "../mirror/restore.ts";
import type { Backup } from "./backup.ts";
import { hasFolder, keepingTime, provideFolder } from "./folders.ts";

/** Whether the path is on a disk that was restored, not on one that the machine mounts later. */
function isOnRestoredDisk(top: Bytes, path: Path): boolean {
  const listed = textOf(absolute(top, "etc/fstab")).matchAll(
    /^[ \t]*[^#\s]\S*[ \t]+\/([^ \t\n]+?)\/?[ \t\n]/gm,
  );
  const disks = Array.from(listed, ([, point = ""]) => point.replaceAll("\\040", " "));
  const isAway = (point: Path): boolean => !mountPoints()?.has(absolute(top, point));
  return (
    hasFolder(top, parentOf(path)) && !disks.some((point) => isWithin(path, point) && isAway(point))
  );
}

/** `root` is the URL by which the machine knows the repository. */
function provideRepository(context: Context, backup: Backup, root: Bytes): void {
  const top = context.areas.softroot || "/";
  const say = (message: Bytes): void => context.report({ type: "notice", message });
  const own = isLocalUrl(root) ? locationOfUrl(root) : undefined;
  const isUsual = own === SYSTEM_REPOSITORY;
  if (root === backup.rootUrl && !isUsual) return;
  const path = own?.slice(1) ?? "";
  const folder = absolute(top, path);
  if (isUsual) provideFolder(top, parentOf(path));
  else if (!own || !namesOf(path).every(isLegalName) || !isOnRestoredDisk(top, path)) {
    return say(
      `the machine goes on with its repository at ${root}; if that has moved, run "fsvs relocate URL" in each of its working copies`,
    );
  }
  if (isRepository(folder) && FsRepository.use(folder, (old) => old.head()) >= backup.revision)
    return;
  provideFolder(top, path);
  keepingTime(top, parentOf(path), () => restoreRepository(context, backup.rootUrl, folder));
  say(`copied the history to ${folder}`);
  if (readMirrors(context.areas).length === 0)
    say('the machine has no mirror; once it runs, give it one with "fsvs mirror add DEST"');
}

export function provideRepositories(context: Context, backup: Backup): void {
  const urls = knownLocations(context.areas).flatMap(readableUrls);
  for (const root of backup.formerRoots)
    if (urls.some(({ url }) => isWithin(canonicalUrl(url), root)))
      provideRepository(context, backup, root);
}
