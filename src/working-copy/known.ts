/** The working copies of this machine, as far as the configuration folder tells. */
import type { Areas } from "../config/areas.ts";
import { type Location, locationOf } from "../config/location.ts";
import { readUrls, type Url } from "../config/urls.ts";
import { FsvsError, unless } from "../model/errors.ts";
import { absolute } from "../model/path.ts";
import { type Bytes, toBuffer } from "../model/text/bytes.ts";
import { exists, listFolder, replaceFile, textOf } from "../sys/filesystem/files.ts";
import type { State } from "../waa/state.ts";
import { loadState } from "../waa/store.ts";

const noteFile = (conf: Bytes): Bytes => `${conf}/README.txt`;

/** A folder of settings is named by a digest, so we and FSVS 1.2 note the root in a file there. */
export function noteRoot({ conf, ownRoot }: Location): void {
  const text = `fsvs keeps the settings of this working copy here:\n\t${ownRoot}\n`;
  replaceFile(noteFile(conf), [toBuffer(text)], 0o644);
}

/** Includes those whose tree is gone. */
export function knownLocations(areas: Areas): Location[] {
  return (unless(["EACCES"], () => listFolder(areas.conf)) ?? []).sort().flatMap((name) => {
    if (!/^[0-9a-f]{32}$/.test(name)) return [];
    const conf = `${areas.conf}/${name}`;
    const text = unless(["EACCES"], () => textOf(noteFile(conf))) ?? "";
    const root = /\n\t(\/.*)\n$/s.exec(text)?.[1];
    if (root === undefined || !exists(`${conf}/Urls`)) return [];
    const location = locationOf(
      areas,
      areas.softroot ? absolute(areas.softroot, root.slice(1)) : root,
    );
    return location.conf === conf ? [location] : [];
  });
}

/** None if they cannot be read: one working copy's broken file must not stop the others. */
export function readableUrls(location: Location): Url[] {
  try {
    return readUrls(location);
  } catch (error) {
    if (error instanceof FsvsError) return [];
    throw error;
  }
}

/** The state of another working copy. Undefined if it cannot be read. */
export function readableStateAt(areas: Areas, location: Location): State | undefined {
  try {
    return loadState(areas, location, readUrls(location)).state;
  } catch (error) {
    if (error instanceof FsvsError) return undefined;
    throw error;
  }
}
