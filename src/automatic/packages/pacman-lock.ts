/** Tells whether pacman is running. Its lock is a plain file that stays behind after a crash. */
import type { Bytes } from "../../model/text/bytes.ts";
import { cached } from "../../model/lazy.ts";
import { now, SECOND } from "../../model/metadata.ts";
import { exists, modifiedAt } from "../../sys/filesystem/files.ts";
import { isOpenInAnyProcess } from "../../sys/process/open-files.ts";

/** A lock younger than this always counts as held, since we may be unable to see its holder. */
const TRUSTED_AGE = 3600n * SECOND;

/** This is cached because searching /proc is slow, and a save asks after every entry. */
const isHeld = cached(isOpenInAnyProcess);

export function isPacmanAtWork(softroot: Bytes): boolean {
  const lock = `${softroot}/var/lib/pacman/db.lck`;
  const createdAt = exists(lock) ? modifiedAt(lock) : undefined;
  if (createdAt === undefined) return false;
  const age = now() - createdAt;
  return (age < TRUSTED_AGE && age > -TRUSTED_AGE) || isHeld(lock);
}
