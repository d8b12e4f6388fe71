import type { Bytes } from "../model/bytes.ts";
import { MAX_NAME_BYTES } from "../model/limits.ts";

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
