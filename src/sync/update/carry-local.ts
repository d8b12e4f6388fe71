/** Works out which local marks and metadata changes survive an update. */
import type { ChangeSet } from "../../model/change-set.ts";
import {
  Change,
  changedFields,
  entryChanges,
  metadataChanges,
  REPLACED,
} from "../../model/change.ts";
import { baseXattrs, type Entry, NO_STAMP, storedXattrs, UNKNOWN_SIZE } from "../../model/entry.ts";
import type { Attributes } from "../../model/step.ts";
import { carryOver } from "../../model/xattrs.ts";
import type { Observation } from "../../scan/observation.ts";
import type { Plan } from "../plan/plan.ts";

const RIGHTS = Change.mode | Change.owner | Change.group;

/**
 * Returns the new base entry with the local marks carried over. `listed` is the
 * path's current entry.
 */
export function nextEntry(listed: Entry | undefined, from: Entry | undefined, to: Entry): Entry {
  const marks = {
    pendingProperties: listed?.pendingProperties,
    unversioned: from?.unversioned,
    conflict: from?.conflict,
  };
  const changes = entryChanges(from, to);
  if (!from || (changes & REPLACED) !== 0) return { ...to, ...marks, stamp: NO_STAMP };
  const xattrs = carryOver(storedXattrs(from), storedXattrs(to), baseXattrs(from));
  const untouched = (changes & ~Change.properties) === 0;
  return {
    ...to,
    ...marks,
    size: to.size === UNKNOWN_SIZE && !(changes & Change.content) ? from.size : to.size,
    stamp: untouched ? from.stamp : { ...NO_STAMP, inode: from.stamp.inode },
    ...(untouched ? { metadata: from.metadata, wholeSeconds: from.wholeSeconds } : {}),
    revision: changes === 0 && from.url === to.url ? from.revision : to.revision,
    localXattrs: xattrs === storedXattrs(to) ? undefined : xattrs,
    absent: from.absent,
    unsent: (from.unsent ?? 0) & ~changes || undefined,
    unlisted: from.unlisted,
  };
}

/**
 * Returns which of mode, owner and group were changed to different values here
 * and in the repository.
 */
export function contestedRights(from: Entry, to: Entry, found: Observation): ChangeSet {
  const local = metadataChanges(from.metadata, found.stat);
  return (
    local &
    metadataChanges(from.metadata, to.metadata) &
    metadataChanges(found.stat, to.metadata) &
    RIGHTS
  );
}

/**
 * Returns the new base's attributes, keeping local changes to mode, owner, group
 * and extended attributes.
 */
export function carriedAttributes(
  plan: Plan,
  from: Entry,
  to: Entry,
  found: Observation,
  remoteWins: boolean,
): Attributes {
  const local = metadataChanges(from.metadata, found.stat) & RIGHTS;
  const kept = remoteWins ? local & ~metadataChanges(from.metadata, to.metadata) : local;
  const [stored, incoming] = [storedXattrs(from), storedXattrs(to)];
  const xattrs = remoteWins
    ? carryOver(stored, incoming, found.xattrs())
    : carryOver(baseXattrs(from), found.xattrs(), carryOver(stored, incoming, baseXattrs(from)));
  return {
    ...to.metadata,
    ...changedFields(found.stat, kept),
    xattrs: plan.xattrsToSet(xattrs, stored, incoming),
  };
}
