/** Decodes and parses text files that people edit, whatever encoding their editor saved them in. */

import { encodeUtf8, fromBuffer, toBuffer, trim, type Bytes } from "./bytes.ts";
import { FsvsError } from "../errors.ts";

function decodeWide(data: Buffer, width: 2 | 4, bigEndian: boolean, source: Bytes): Bytes {
  if (data.length % width !== 0) {
    throw new FsvsError(`${source} looks like UTF-${width * 8} but is cut short`);
  }
  // The UTF-16 form of a character is never longer than its input, so this is large enough.
  const units = Buffer.allocUnsafe(data.length);
  let length = 0;
  for (let at = 0; at < data.length; at += width) {
    const unit = bigEndian ? data.readUIntBE(at, width) : data.readUIntLE(at, width);
    if (unit > 0x10ffff) throw new FsvsError(`${source} is not valid UTF-32`);
    if (unit <= 0xffff) length = units.writeUInt16LE(unit, length);
    else length += units.write(String.fromCodePoint(unit), length, "utf16le");
  }
  return encodeUtf8(units.toString("utf16le", 0, length));
}

function decode(data: Buffer, source: Bytes): Bytes {
  const bytes = fromBuffer(data);
  if (bytes.startsWith("\xff\xfe\0\0")) return decodeWide(data, 4, false, source);
  if (bytes.startsWith("\0\0\xfe\xff")) return decodeWide(data, 4, true, source);
  // Without a byte-order mark, recognise UTF-16 by the zero bytes in its first ASCII characters.
  if (/^(\xff\xfe|([^\0]\0){2})/.test(bytes)) return decodeWide(data, 2, false, source);
  if (/^(\xfe\xff|(\0[^\0]){2})/.test(bytes)) return decodeWide(data, 2, true, source);
  return bytes;
}

const [LF, CR] = [0x0a, 0x0d];

/** Drops CRs before an LF, and turns other CRs into LFs. A regex would need far more memory. */
export function withUnixNewlines(text: Bytes): Bytes {
  if (!text.includes("\r")) return text;
  const data = toBuffer(text);
  let [length, heldCrs] = [0, 0];
  for (const byte of data) {
    if (byte === CR) heldCrs++;
    else {
      for (; heldCrs > 0; heldCrs--) if (byte !== LF) data[length++] = LF;
      data[length++] = byte;
    }
  }
  return data.toString("latin1", 0, length) + "\n".repeat(heldCrs);
}

/**
 * Removes byte-order marks and converts line ends to LF. UTF-16 and UTF-32 become UTF-8; all other
 * bytes are left alone, since they may be file names.
 */
export function decodeText(data: Buffer, source: Bytes): Bytes {
  const text = decode(data, source)
    .replace(/(^|\n)(\xef\xbb\xbf)+/g, "$1")
    .replace(/(^|[\r\n])\x1a$/, "$1");
  return withUnixNewlines(text);
}

const MAX_MESSAGE_BYTES = 600;

/** Cuts the middle out of a message that quotes a very long line. */
function shortened(message: Bytes): Bytes {
  if (message.length <= MAX_MESSAGE_BYTES) return message;
  const kept = MAX_MESSAGE_BYTES / 3;
  return `${message.slice(0, kept)}[...]${message.slice(-kept)}`;
}

function endsInEscape(line: Bytes): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === "\\") backslashes++;
  return backslashes % 2 === 1;
}

/** Yields the non-blank lines with their numbers, one at a time to save memory. */
function* numberedLines(text: Bytes): Generator<[line: Bytes, number: number], void> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const newline = text.indexOf("\n", start);
    const end = newline < 0 ? text.length : newline;
    const line = text.slice(start, end);
    if (trim(line) !== "") yield [line, number];
    start = end + 1;
  }
}

/**
 * Parses each line that is neither blank nor a comment. Errors are prefixed with the file and line.
 * If `onBadLine` is given, it receives the error and the line is skipped.
 */
export function parseLines<T>(
  data: Buffer,
  source: Bytes,
  parse: (line: Bytes) => T,
  onBadLine?: (error: FsvsError, line: Bytes) => void,
): T[] {
  const parsed: T[] = [];
  for (const [raw, number] of numberedLines(decodeText(data, source))) {
    const trimmed = trim(raw);
    if (trimmed.startsWith("#")) continue;
    // A trailing blank is kept if a backslash escapes it.
    const escapesBlank = endsInEscape(trimmed) && raw.includes(`${trimmed} `);
    const line = escapesBlank ? `${trimmed} ` : trimmed;
    try {
      if (line.includes("\0")) throw new FsvsError("it holds a NUL byte, so it is not text");
      parsed.push(parse(line));
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      error.message = `${source}, line ${number}: ${shortened(error.message)}`;
      if (!onBadLine) throw error;
      onBadLine(error, line);
    }
  }
  return parsed;
}
