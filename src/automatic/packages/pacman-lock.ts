/** pacman's lock is a plain file, which stays behind when pacman crashes. */
import type { Bytes } from "../../model/text/bytes.ts";
import { cached } from "../../model/lazy.ts";
import { now, SECOND } from "../../model/metadata.ts";
import { exists, modifiedAt } from "../../sys/filesystem/files.ts";
import { isOpenInAnyProcess } from "../../sys/process/open-files.ts";

/** A lock this young counts in any case, since its holder may be a process that we cannot see. */
const TRUSTED_AGE = 3600n * SECOND;

/** A save asks after each entry, and the search is slow. */
const isHeld = cached(isOpenInAnyProcess);

export function isPacmanAtWork(softroot: Bytes): boolean {
  const lock = `${softroot}/var/lib/pacman/db.lck`;
  const createdAt = exists(lock) ? modifiedAt(lock) : undefined;
  if (createdAt === undefined) return false;
  const age = now() - createdAt;
  return (age < TRUSTED_AGE && age > -TRUSTED_AGE) || isHeld(lock);
}
