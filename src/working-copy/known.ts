/** Lists this machine's working copies from the configuration folder. */
import type { Areas } from "../config/areas.ts";
import { isForgotten, type Location, locationOf } from "../config/location.ts";
import { readUrls, type Url } from "../config/urls.ts";
import { FsvsError, unless } from "../model/errors.ts";
import { absolute } from "../model/path.ts";
import { type Bytes, toBuffer } from "../model/text/bytes.ts";
import { exists, listFolder, replaceFile, textOf } from "../sys/filesystem/files.ts";
import type { State } from "../waa/state.ts";
import { loadState } from "../waa/store.ts";

const noteFile = (conf: Bytes): Bytes => `${conf}/README.txt`;

/**
 * Writes the root's path into the settings folder, as FSVS 1.2 does, since the folder's
 * name is only a digest.
 */
export function noteRoot({ conf, ownRoot }: Location): void {
  const text = `fsvs keeps the settings of this working copy here:\n\t${ownRoot}\n`;
  replaceFile(noteFile(conf), [toBuffer(text)], 0o644);
}

function locationsWith(areas: Areas, file: string): Location[] {
  return (unless(["EACCES"], () => listFolder(areas.conf)) ?? []).sort().flatMap((name) => {
    if (!/^[0-9a-f]{32}$/.test(name)) return [];
    const conf = `${areas.conf}/${name}`;
    const text = unless(["EACCES"], () => textOf(noteFile(conf))) ?? "";
    const root = /\n\t(\/.*)\n$/s.exec(text)?.[1];
    if (root === undefined || !exists(`${conf}/${file}`)) return [];
    const location = locationOf(
      areas,
      areas.softroot ? absolute(areas.softroot, root.slice(1)) : root,
    );
    return location.conf === conf ? [location] : [];
  });
}

/** Returns all working copies, including those whose tree is gone. */
export const knownLocations = (areas: Areas): Location[] => locationsWith(areas, "Urls");

export const forgottenLocations = (areas: Areas): Location[] =>
  locationsWith(areas, "Urls.forgotten").filter(({ root }) => isForgotten(areas, root));

/**
 * Returns no URLs if they cannot be read, so that one broken working copy does not stop the others.
 */
export function readableUrls(location: Location): Url[] {
  try {
    return readUrls(location);
  } catch (error) {
    if (error instanceof FsvsError) return [];
    throw error;
  }
}

/** Returns the state of another working copy, or undefined if it cannot be read. */
export function readableStateAt(areas: Areas, location: Location): State | undefined {
  try {
    return loadState(areas, location, readUrls(location)).state;
  } catch (error) {
    if (error instanceof FsvsError) return undefined;
    throw error;
  }
}
