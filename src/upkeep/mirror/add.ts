/** Puts a mirror on the list, or takes it off. */
import { absoluteLocation, checkNamedAreas, createAreas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import {
  isFolderMirror,
  type Mirror,
  parseMirror,
  readMirrors,
  setListed,
} from "../../config/mirrors.ts";
import { looksLikeUrl } from "../../config/urls.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { relativeTo } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import { absentMountAbove } from "../../sys/filesystem/filesystem-types.ts";
import { readState } from "../../waa/mirror-state.ts";
import { withoutLinks } from "../../working-copy/boundary/boundary.ts";
import { folderOfMirror } from "../../working-copy/boundary/mirrors.ts";
import { handBack } from "../../working-copy/hand-back.ts";
import { withFolderLock } from "../replace-repository.ts";
import { mirrorCommand, replacementHint } from "./history.ts";
import { mountOf, reportUncovered } from "./places.ts";
import { forgetState, withMirrorLock } from "./state.ts";
import { copyTo, requireSource, usualPatience } from "./update.ts";

/** The mirror that an argument names. A listed one is not looked at, since it may hang. */
export function mirrorNamed({ areas }: Context, given: Bytes): Mirror {
  if (given === "") throw new FsvsError("an empty argument is not a path");
  if (looksLikeUrl(given)) return parseMirror(given);
  if (/^[^/]+:/.test(given))
    throw new FsvsError(
      `"${given}" is neither a URL nor clearly a folder`,
      `for a server, write svn+ssh://HOST/PATH; for a folder here, write ./${given}`,
    );
  const literal = parseMirror(absoluteLocation(given));
  return readMirrors(areas).includes(literal) ? literal : parseMirror(withoutLinks(literal));
}

export const overlap = (one: Bytes, other: Bytes): boolean =>
  relativeTo(one, other) !== undefined || relativeTo(other, one) !== undefined;

function checkPlace({ areas }: Context, source: Bytes, folder: Bytes): void {
  for (const own of [source, areas.conf, areas.waa].map(withoutLinks))
    if (overlap(folder, own))
      throw new FsvsError(`fsvs keeps its own files in ${own}`, "name a folder on another disk");
  const absent = absentMountAbove(folder);
  if (absent !== undefined)
    throw new FsvsError(
      `nothing is mounted at ${absent}, which /etc/fstab names`,
      "mount it first",
    );
}

/** A replacement may start from nothing, so the folder itself cannot show that its disk is away. */
function requireFormerDisk({ areas }: Context, mirror: Mirror): void {
  const [former, present] = [readState(areas, mirror).copied?.mount, mountOf(mirror)];
  if (former === undefined || present === undefined) return;
  if (relativeTo(present, former) !== undefined) return;
  throw new FsvsError(
    `nothing is mounted at ${former}, where its disk was`,
    `mount it first; if it is gone for good, run ${mirrorCommand("remove", mirror)}`,
  );
}

function deviceOf(folder: Bytes): string {
  const { deviceMajor, deviceMinor } = Directory.open(folder).use((opened) => opened.stat());
  return `${deviceMajor}:${deviceMinor}`;
}

function changeList(context: Context, mirror: Mirror, isListed: boolean): void {
  const { areas } = context;
  createAreas(areas);
  withFolderLock(areas.conf, context, "another fsvs is changing the list of mirrors", () =>
    setListed(areas, mirror, isListed),
  );
  handBack(areas.conf, ["mirrors"], 0);
}

export interface AddRequest {
  /** Whether to copy everything anew, in the place of an earlier copy or a lost one. */
  readonly replace: boolean;
  /** Called before anything changes, if `replace` is set. It throws to cancel. */
  readonly approve: (source: Bytes) => void;
}

/** Makes the first copy, and only then lists the mirror. Returns its latest revision. */
export function addMirror(context: Context, mirror: Mirror, request: AddRequest): number {
  const { areas, options, report } = context;
  checkNamedAreas(areas, options);
  const source = requireSource(context, mirror);
  const isFolder = isFolderMirror(mirror);
  const isListed = readMirrors(areas).includes(mirror);
  const revision = inContext(`cannot add the mirror ${mirror}`, () => {
    const folder = folderOfMirror(mirror);
    if (folder !== undefined) checkPlace(context, source, folder);
    if (request.replace && !isFolder)
      throw new FsvsError("only a folder can be replaced from here", replacementHint(mirror));
    if (request.replace && isListed) requireFormerDisk(context, mirror);
    if (request.replace) request.approve(source);
    const patience = usualPatience(context);
    const job = request.replace ? "replace" : isListed ? "resume" : "start";
    return withMirrorLock(areas, mirror, patience.silence, () => {
      // What is known from before may be about another repository at that place.
      if (!isListed) forgetState(areas, mirror);
      const copied = copyTo(context, mirror, job, patience);
      changeList(context, mirror, true);
      return copied;
    });
  });
  const say = (message: Bytes): void => report({ type: "notice", message });
  if (isFolder && deviceOf(mirror) === deviceOf(source))
    say(`${mirror} is on the same filesystem as the repository, and would be lost with it`);
  if (options.isFromCommandLine("local_repo"))
    say(`for saves to update the mirror, set local_repo=${source} in ${areas.conf}/config`);
  reportUncovered(context, source);
  return revision;
}

/** The copy itself stays as it is. */
export function removeMirror(context: Context, mirror: Mirror): void {
  if (!readMirrors(context.areas).includes(mirror))
    throw new FsvsError(`${mirror} is not a mirror`, '"fsvs mirror" lists them');
  changeList(context, mirror, false);
  forgetState(context.areas, mirror);
}
