/** Builds and parses the text that represents a link or a device in the repository. */
import type { Bytes } from "../model/text/bytes.ts";
import { deviceNumber, deviceParts, type Kind } from "../model/metadata.ts";

export const linkText = (target: Bytes): Bytes => `link ${target}`;

export const linkTarget = (text: Bytes): Bytes => text.slice("link ".length);

export function deviceText(kind: Kind, device: bigint): Bytes {
  const [major, minor] = deviceParts(device);
  const type = kind === "char-device" ? "cdev" : "bdev";
  return `${type} 0x${major.toString(16)}:0x${minor.toString(16)}`;
}

/** Returns undefined if the text describes neither a link nor a device. */
export function parseSpecial(text: Bytes): { kind: Kind; size: bigint } | undefined {
  if (/^link [^\0]{1,4095}$/.test(text))
    return { kind: "link", size: BigInt(linkTarget(text).length) };
  const [, type, major, minor] =
    /^([cb])dev (0x[\da-f]{1,8}):(0x[\da-f]{1,8})\n?$/i.exec(text) ?? [];
  if (major === undefined || minor === undefined) return undefined;
  return {
    kind: type?.toLowerCase() === "c" ? "char-device" : "block-device",
    size: deviceNumber(BigInt(major), BigInt(minor)),
  };
}
