import { byteFromHex, fromBuffer, hexByte, splitOnce, toBuffer, type Bytes } from "./text/bytes.ts";
import { applyChanges, changesBetween, type Properties } from "./properties.ts";

/**
 * Extended attributes, encoded as in fsvs:xattrs. Equal sets give equal text, and none gives "".
 */
export type Xattrs = string;

export const ACCESS_ACL = "system.posix_acl_access";
export const DEFAULT_ACL = "system.posix_acl_default";
export const CAPABILITY = "security.capability";

export function encodeXattrs(attributes: Properties): Xattrs {
  return Array.from(attributes, ([name, value]) => {
    const escaped = name.replace(/[^!-$&-~]/g, (byte) => `%${hexByte(byte)}`);
    return `${escaped} ${toBuffer(value).toString("base64")}\n`;
  })
    .sort()
    .join("");
}

export function decodeXattrs(text: Xattrs): Map<Bytes, Bytes> {
  const attributes = new Map<Bytes, Bytes>();
  for (const line of text.split("\n")) {
    const [escaped, value] = splitOnce(line, " ");
    if (value === undefined) continue;
    const name = escaped.replace(/%([0-9a-f]{2})/g, (_, hex: string) => byteFromHex(hex));
    attributes.set(name, fromBuffer(Buffer.from(value, "base64")));
  }
  return attributes;
}

/** Applies to `target` what changed between `from` and `to`. */
export function carryOver(from: Xattrs, to: Xattrs, target: Xattrs): Xattrs {
  if (from === to) return target;
  const changes = changesBetween(decodeXattrs(from), decodeXattrs(to));
  return encodeXattrs(applyChanges(decodeXattrs(target), changes));
}
