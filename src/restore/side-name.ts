// Names the side files NAME.mine and NAME.rREV, and maps them back to NAME.
import type { Bytes } from "../model/text/bytes.ts";
import { MAX_NAME_BYTES } from "../model/limits.ts";
import { join, namesOf, type Path, ROOT } from "../model/path.ts";

export const MINE = ".mine";

export const revisionSuffix = (revision: number): Bytes => `.r${revision}`;

/** Returns `name` plus `suffix`, shortened if that is too long and numbered if it is taken. */
export function sideName(name: Bytes, suffix: Bytes, isTaken: (name: Bytes) => boolean): Bytes {
  for (let attempt = 0; ; attempt++) {
    const ending = attempt === 0 ? suffix : `${suffix}.${attempt}`;
    const candidate = name.slice(0, MAX_NAME_BYTES - ending.length) + ending;
    if (!isTaken(candidate)) return candidate;
  }
}

const SIDE_SUFFIXES = /(\.(mine|r\d+)(\.\d+)?)+$/;

/**
 * Returns the original path of a side file, or of a file in a directory that was set aside. If the
 * name had been shortened, its full form is looked up in `namesIn`.
 */
export function originalOfSideFile(
  path: Path,
  namesIn: (directory: Path) => readonly Bytes[] = () => [],
): Path {
  if (!/\.(mine|r\d)/.test(path)) return path;
  return namesOf(path).reduce((parent, name) => {
    const stem = name.replace(SIDE_SUFFIXES, "") || name;
    const shortened = stem !== name && name.length === MAX_NAME_BYTES;
    const whole = shortened
      ? namesIn(parent).find((other) => other !== name && other.startsWith(stem))
      : stem;
    return join(parent, whole ?? stem);
  }, ROOT);
}
