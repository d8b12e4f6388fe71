/** Compares an entry with its stored node, ignoring the differences that are there by design. */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Entry } from "../../model/entry.ts";
import {
  isDevice,
  MICROSECOND,
  octalMode,
  SECOND,
  SETGID,
  SETUID,
  wholeUnits,
  type Metadata,
} from "../../model/metadata.ts";
import { changesBetween, TAG_PREFIX, userProperties } from "../../model/properties.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import { isOwnGroup, userId } from "../../sys/process/process.ts";
import type { UrlState } from "../../waa/url-state.ts";

/** A stored node's metadata, once with the stored ids and once with owners mapped by name. */
export interface StoredMetadata {
  readonly byNumber: Metadata;
  readonly mapped: Metadata;
}

const differs = (what: string, stored: Bytes | number, listed: Bytes | number): Bytes =>
  `${what} (${stored} there, ${listed} here)`;

/** FSVS 1.2 and some filesystems keep whole seconds, and FAT only every other one. */
function isSameTime(listed: bigint, stored: bigint): boolean {
  if (wholeUnits(listed, MICROSECOND) === wholeUnits(stored, MICROSECOND)) return true;
  return listed % SECOND === 0n && stored > listed && stored - listed < 2n * SECOND;
}

export function kindDifferences(listed: Entry, stored: Entry): Bytes[] {
  if (listed.kind !== stored.kind) return [differs("kind", stored.kind, listed.kind)];
  if (isDevice(listed.kind) && listed.size !== stored.size) return ["device number"];
  return listed.kind === "link" && listed.md5 !== stored.md5 ? ["link target"] : [];
}

/**
 * `stateOwner` is the user who owns the working copy's state. If that is not root, entries record
 * the owner, group and set-id bits that the files really got, which may differ from the stored
 * ones.
 */
export function metadataDifferences(
  { kind, metadata: listed }: Entry,
  { byNumber, mapped }: StoredMetadata,
  stateOwner: number,
): Bytes[] {
  const sameOwner = listed.uid === byNumber.uid || listed.uid === mapped.uid;
  const sameGroup = listed.gid === byNumber.gid || listed.gid === mapped.gid;
  const canSetGroup = stateOwner === 0 || (stateOwner === userId() && isOwnGroup(mapped.gid));
  const withheld = stateOwner === 0 ? 0 : (sameOwner ? 0 : SETUID) | (canSetGroup ? 0 : SETGID);
  const sameMode = kind === "link" || (listed.mode | (mapped.mode & withheld)) === mapped.mode;
  // A save adopts a directory's new time without making a revision.
  const sameTime = kind === "directory" || isSameTime(listed.mtime, mapped.mtime);
  return [
    sameOwner || stateOwner !== 0 ? [] : differs("owner", mapped.uid, listed.uid),
    sameGroup || !canSetGroup ? [] : differs("group", mapped.gid, listed.gid),
    sameMode ? [] : differs("mode", octalMode(mapped.mode), octalMode(listed.mode)),
    sameTime ? [] : differs("time", formatTime(mapped.mtime), formatTime(listed.mtime)),
  ].flat();
}

/**
 * A list from FSVS 1.2 has incomplete properties. It gets the user's at its first commit, and
 * fsvs's own at an update.
 */
export function propertyDifferences(listed: Entry, stored: Entry, state: UrlState): Bytes[] {
  if (state.unchecked) return [];
  const changes = state.inexact
    ? changesBetween(userProperties(listed.properties), userProperties(stored.properties))
    : changesBetween(listed.properties, stored.properties);
  // A tag is recorded at once, even by a working copy whose base stays behind.
  const names = [...changes.keys()].filter((name) => !name.startsWith(TAG_PREFIX));
  return names.map((name) => `property ${name}`);
}
