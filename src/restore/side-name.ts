import type { Bytes } from "../model/text/bytes.ts";
import { MAX_NAME_BYTES } from "../model/limits.ts";
import { join, namesOf, type Path, ROOT } from "../model/path.ts";

export const MINE = ".mine";

export const revisionSuffix = (revision: number): Bytes => `.r${revision}`;

/** NAME and the suffix, shortened or numbered if that is too long or taken. */
export function sideName(name: Bytes, suffix: Bytes, isTaken: (name: Bytes) => boolean): Bytes {
  for (let attempt = 0; ; attempt++) {
    const ending = attempt === 0 ? suffix : `${suffix}.${attempt}`;
    const candidate = name.slice(0, MAX_NAME_BYTES - ending.length) + ending;
    if (!isTaken(candidate)) return candidate;
  }
}

const SIDE_SUFFIXES = /(\.(mine|r\d+)(\.\d+)?)+$/;

/**
 * The path that a side file, or a file in a directory that was set aside, came from. `namesIn`
 * gives the candidates for a name that had to be shortened.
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
