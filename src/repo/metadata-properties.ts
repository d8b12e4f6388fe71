/** Converts owner, group, mode and time to and from their four properties. */
import type { WarningName, Warnings } from "../config/warnings.ts";
import type { ChangeSet } from "../model/change-set.ts";
import { Change } from "../model/change.ts";
import {
  dateOf,
  type Kind,
  type Metadata,
  MICROSECOND,
  MILLISECOND,
  SECOND,
  wholeUnits,
} from "../model/metadata.ts";
import { dotted, type Path } from "../model/path.ts";
import { Property, type PropertyChanges } from "../model/properties.ts";
import { type Bytes, trim } from "../model/text/bytes.ts";
import type { Accounts, AccountTable } from "../sys/process/accounts.ts";
import { groupId, userId } from "../sys/process/process.ts";
import { formatOwner, parseOwner } from "./owners.ts";

export const ALL_METADATA = Change.owner | Change.group | Change.mode | Change.mtime;

/** An entry holds these as its kind, name and metadata, and not among its `properties`. */
export const METADATA_PROPERTIES: ReadonlySet<Bytes> = new Set([
  Property.owner,
  Property.group,
  Property.mode,
  Property.mtime,
  Property.special,
  Property.fifo,
  Property.name,
]);

export interface MetadataRules {
  /** If this is undefined, owners are taken by number alone. */
  readonly accounts: Accounts | undefined;
  readonly warnings: Warnings;
  /** Called when an account's name has a different number here than the stored one. */
  readonly onRenumbered?: (message: Bytes) => void;
}

/** The repository's time format can express only the years 1 to 9999. */
const EARLIEST = -62135596800n * SECOND;
const LATEST = 253402300799n * SECOND;

export function formatTime(time: bigint): Bytes {
  const clamped = time < EARLIEST ? EARLIEST : time > LATEST ? LATEST : time;
  const fraction = (clamped - wholeUnits(clamped, SECOND) * SECOND) / MICROSECOND;
  return `${dateOf(clamped).toISOString().slice(0, 19)}.${String(fraction).padStart(6, "0")}Z`;
}

export function parseTime(value: Bytes): bigint | undefined {
  const [, whole, fraction = ""] =
    /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?Z/.exec(value) ?? [];
  const milliseconds = Date.parse(`${whole}Z`);
  if (Number.isNaN(milliseconds)) return undefined;
  return BigInt(milliseconds) * MILLISECOND + BigInt(fraction.padEnd(9, "0"));
}

/** The leading zero is needed, or FSVS 1.2 would read the number as decimal. */
export const formatMode = (mode: number): Bytes => `0${mode.toString(8).padStart(3, "0")}`;

function parseMode(value: Bytes): number | undefined {
  return /^[ \t]*0*[0-7]{1,4}[ \t\n]*$/.test(value) ? parseInt(value, 8) : undefined;
}

/** The properties for the fields that the bits of `changes` name. */
export function metadataProperties(
  kind: Kind,
  metadata: Metadata,
  changes: ChangeSet,
  accounts: Accounts,
): Map<Bytes, Bytes> {
  const properties = new Map<Bytes, Bytes>();
  if (changes & Change.mtime) properties.set(Property.mtime, formatTime(metadata.mtime));
  if (changes & Change.mode && kind !== "link")
    properties.set(Property.mode, formatMode(metadata.mode));
  if (changes & Change.owner)
    properties.set(Property.owner, formatOwner(metadata.uid, accounts.users));
  if (changes & Change.group)
    properties.set(Property.group, formatOwner(metadata.gid, accounts.groups));
  return properties;
}

/** Returns the metadata for a node that has no such properties: it is private to the caller. */
export const fallbackMetadata = (kind: Kind, mtime: bigint): Metadata => ({
  mode: kind === "directory" ? 0o700 : 0o600,
  uid: userId(),
  gid: groupId(),
  mtime,
});

/**
 * Applies the properties that a node sent. An unreadable one causes a warning and keeps the old
 * value.
 */
export function applyMetadata(
  old: Metadata,
  kind: Kind,
  path: Path,
  sent: PropertyChanges,
  { accounts, warnings, onRenumbered }: MetadataRules,
): Metadata {
  function read<T>(
    name: Bytes,
    warning: WarningName,
    parse: (value: Bytes) => T | undefined,
  ): T | undefined {
    const value = sent.get(name);
    if (value === undefined || value === null) return undefined;
    const parsed = parse(value);
    if (parsed === undefined)
      warnings.warn(warning, `${dotted(path)} has the unreadable ${name} "${value.slice(0, 80)}"`);
    return parsed;
  }
  const account = (what: "user" | "group", table: AccountTable | undefined) => (value: Bytes) => {
    const local = parseOwner(value, table);
    const stored = onRenumbered && parseOwner(value, undefined);
    if (stored !== undefined && local !== stored) {
      const name = trim(value).replace(/^\S+[ \t]+/, "");
      onRenumbered?.(
        `the ${what} ${name} was stored as ${stored}, and is ${local} here; ` +
          "-o owners=number keeps the stored numbers",
      );
    }
    return local;
  };
  return {
    mode: kind === "link" ? 0o777 : (read(Property.mode, "meta-umask", parseMode) ?? old.mode),
    uid: read(Property.owner, "meta-user", account("user", accounts?.users)) ?? old.uid,
    gid: read(Property.group, "meta-group", account("group", accounts?.groups)) ?? old.gid,
    mtime: read(Property.mtime, "meta-mtime", parseTime) ?? old.mtime,
  };
}
