/** Builds the headers of a pax archive, with xattrs and ACLs as GNU tar and bsdtar read them. */
import { hexByte, isUtf8, type Bytes } from "../model/text/bytes.ts";
import {
  deviceParts,
  isDevice,
  MICROSECOND,
  SECOND,
  type Kind,
  type Metadata,
} from "../model/metadata.ts";
import { decodeXattrs, type Xattrs } from "../model/xattrs.ts";
import type { AccountTable } from "../sys/process/accounts.ts";
import { describeXattrs } from "../history/diff/xattr-text.ts";

export interface Member extends Metadata {
  readonly name: Bytes;
  readonly kind: Kind | "hard-link";
  /** The size of the content that follows, or a device's number. */
  readonly size: bigint;
  /** The target of a symbolic link or a hard link. */
  readonly target: Bytes;
  readonly user: Bytes;
  readonly group: Bytes;
  readonly xattrs: Xattrs;
}

const BLOCK_BYTES = 512;
const TYPE_FLAGS: Readonly<Record<Member["kind"], string>> = {
  file: "0",
  "hard-link": "1",
  link: "2",
  "char-device": "3",
  "block-device": "4",
  directory: "5",
  fifo: "6",
};
const ACL_RECORDS = { ACL: "SCHILY.acl.access", "Default ACL": "SCHILY.acl.default" };
const NO_NAMES: AccountTable = { nameOf: () => undefined, idOf: () => undefined };

export const END_OF_ARCHIVE: Bytes = "\0".repeat(2 * BLOCK_BYTES);

/** Returns the zeros that fill up the last block of content. */
export const padding = (size: number): Bytes =>
  "\0".repeat((BLOCK_BYTES - (size % BLOCK_BYTES)) % BLOCK_BYTES);

const text = (value: Bytes, width: number): Bytes => value.slice(0, width).padEnd(width, "\0");

const largest = (width: number): number => 8 ** (width - 1) - 1;

/**
 * Clamps a number that does not fit. If it wrapped around, a reader that ignores pax records might
 * see root as the owner.
 */
function octal(value: number | bigint, width: number): Bytes {
  const fitting = Math.max(0, Math.min(Number(value), largest(width)));
  return `${fitting.toString(8).padStart(width - 1, "0")}\0`;
}

function ustarBlock(member: Member, typeFlag: string): Bytes {
  const { kind, size } = member;
  const [major, minor] = kind !== "hard-link" && isDevice(kind) ? deviceParts(size) : [0, 0];
  const before =
    text(member.name, 100) +
    octal(member.mode, 8) +
    octal(member.uid, 8) +
    octal(member.gid, 8) +
    octal(kind === "file" ? size : 0, 12) +
    octal(member.mtime / SECOND, 12);
  const after =
    `${typeFlag}${text(member.target, 100)}ustar\x0000` +
    [member.user, member.group].map((name) => text(name.length < 32 ? name : "", 32)).join("") +
    octal(major, 8) +
    octal(minor, 8);
  const summed = `${before}        ${after}`;
  let sum = 0;
  for (let at = 0; at < summed.length; at++) sum += summed.charCodeAt(at);
  return text(`${before}${octal(sum, 7)} ${after}`, BLOCK_BYTES);
}

/** A record's length counts its own digits. */
function record(key: Bytes, value: Bytes): Bytes {
  const rest = ` ${key}=${value}\n`;
  const digits = String(rest.length + String(rest.length).length).length;
  return `${rest.length + digits}${rest}`;
}

function decimalTime(time: bigint): string {
  const distance = time < 0n ? -time : time;
  const fraction = String((distance % SECOND) / MICROSECOND).padStart(6, "0");
  return `${time < 0n ? "-" : ""}${distance / SECOND}.${fraction}`;
}

function xattrRecords(xattrs: Xattrs): Bytes[] {
  if (xattrs === "") return [];
  const described = describeXattrs(xattrs, { users: NO_NAMES, groups: NO_NAMES });
  const acls = Object.entries(ACL_RECORDS).flatMap(([label, key]) => {
    const rules = described.get(label);
    return rules === undefined ? [] : [record(key, rules)];
  });
  const raw = Array.from(decodeXattrs(xattrs), ([name, value]) => {
    const escaped = name.replace(/[%=]/g, (byte) => `%${hexByte(byte).toUpperCase()}`);
    return record(`SCHILY.xattr.${escaped}`, value);
  });
  return [...acls, ...raw];
}

/** Returns pax records for whatever the fixed ustar fields cannot hold. */
function extendedRecords(member: Member): Bytes {
  const { uid, gid, mtime } = member;
  const texts = (
    [
      ["path", member.name, 100],
      ["linkpath", member.target, 100],
      ["uname", member.user, 31],
      ["gname", member.group, 31],
    ] as const
  ).filter(([, value, width]) => value.length > width);
  const numbers = (
    [
      ["uid", uid, 8],
      ["gid", gid, 8],
      ["size", member.kind === "file" ? member.size : 0, 12],
    ] as const
  ).filter(([, value, width]) => value > largest(width));
  const timeFits = mtime % SECOND === 0n && mtime >= 0n && mtime / SECOND <= largest(12);
  return [
    ...(texts.every(([, value]) => isUtf8(value)) ? [] : [record("hdrcharset", "BINARY")]),
    ...[...texts, ...numbers].map(([key, value]) => record(key, String(value))),
    ...(timeFits ? [] : [record("mtime", decimalTime(mtime))]),
    ...xattrRecords(member.xattrs),
  ].join("");
}

/** Returns the header block that announces `size` bytes of pax records. */
export function extendedHeader(size: number): Bytes {
  const blank = { target: "", user: "", group: "", xattrs: "", uid: 0, gid: 0, mtime: 0n };
  return ustarBlock(
    { ...blank, name: "./PaxHeader", kind: "file", mode: 0o600, size: BigInt(size) },
    "x",
  );
}

/** Returns all the blocks that come before a member's content. */
export function memberHeader(member: Member): Bytes {
  const records = extendedRecords(member);
  const extended = records && extendedHeader(records.length) + records + padding(records.length);
  return extended + ustarBlock(member, TYPE_FLAGS[member.kind]);
}
