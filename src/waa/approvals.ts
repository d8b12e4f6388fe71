/**
 * Records which commands from properties may run on this machine. Each approval is a file in the
 * WAA, shared by all working copies.
 */
import type { Areas } from "../config/areas.ts";
import { toBuffer, type Bytes } from "../model/text/bytes.ts";
import { makeFolders, openFile, readIfPresent } from "../sys/filesystem/files.ts";
import { md5Of } from "../sys/libraries/hash.ts";

const fileFor = (areas: Areas, command: Bytes): Bytes => `${areas.waa}/approved/${md5Of(command)}`;

/** The digest is only the file's name. We compare the whole command, since MD5s can collide. */
export const isApproved = (areas: Areas, command: Bytes): boolean =>
  readIfPresent(fileFor(areas, command))?.equals(toBuffer(command)) ?? false;

export function approve(areas: Areas, command: Bytes): void {
  if (isApproved(areas, command)) return;
  makeFolders(areas.waa, 0o700);
  makeFolders(`${areas.waa}/approved`, 0o700);
  openFile(fileFor(areas, command), "w").use((file) => {
    file.write(toBuffer(command));
    file.flush();
  });
}
