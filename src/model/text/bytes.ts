/**
 * A byte string: each character is one byte, as Node's "latin1" encoding maps them.
 *
 * Names, arguments, property values and messages are all held this way, so nothing is lost
 * whatever their encoding. ASCII literals are valid as they stand. Beware of `trim`, `\s` and
 * `toLowerCase`, which take some high bytes for spaces or letters.
 */
export type Bytes = string;

const HIGH = /[\x80-\uffff]/;

export const isAscii = (text: string): boolean => !HIGH.test(text);

export const toBuffer = (bytes: Bytes): Buffer => Buffer.from(bytes, "latin1");

export const fromBuffer = (buffer: Buffer): Bytes => buffer.toString("latin1");

/** The UTF-8 bytes of a JavaScript string. */
export const encodeUtf8 = (text: string): Bytes =>
  isAscii(text) ? text : fromBuffer(Buffer.from(text, "utf8"));

/** The JavaScript string that the bytes spell, with U+FFFD where they are not UTF-8. */
export const decodeUtf8 = (bytes: Bytes): string =>
  isAscii(bytes) ? bytes : toBuffer(bytes).toString("utf8");

export const isUtf8 = (bytes: Bytes): boolean => encodeUtf8(decodeUtf8(bytes)) === bytes;

/** The source of a regular expression for one well-formed UTF-8 sequence of two or more bytes. */
export const UTF8_SEQUENCE =
  "[\\xc2-\\xdf][\\x80-\\xbf]|\\xe0[\\xa0-\\xbf][\\x80-\\xbf]|\\xed[\\x80-\\x9f][\\x80-\\xbf]|" +
  "[\\xe1-\\xec\\xee\\xef][\\x80-\\xbf]{2}|\\xf0[\\x90-\\xbf][\\x80-\\xbf]{2}|" +
  "[\\xf1-\\xf3][\\x80-\\xbf]{3}|\\xf4[\\x80-\\x8f][\\x80-\\xbf]{2}";

export const hexByte = (byte: Bytes): string => byte.charCodeAt(0).toString(16).padStart(2, "0");

export const byteFromHex = (hex: string): Bytes => String.fromCharCode(parseInt(hex, 16));

/** Removes ASCII white space from both ends. */
export function trim(bytes: Bytes): Bytes {
  let start = 0;
  let end = bytes.length;
  while (start < end && " \t\r\n".includes(bytes.charAt(start))) start++;
  while (end > start && " \t\r\n".includes(bytes.charAt(end - 1))) end--;
  return bytes.slice(start, end);
}

/** Splits at the first separator; the second part is undefined if there is none. */
export function splitOnce(bytes: Bytes, separator: string): [Bytes, Bytes | undefined] {
  const at = bytes.indexOf(separator);
  return at < 0 ? [bytes, undefined] : [bytes.slice(0, at), bytes.slice(at + separator.length)];
}
