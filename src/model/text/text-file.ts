import { encodeUtf8, fromBuffer, toBuffer, trim, type Bytes } from "./bytes.ts";
import { FsvsError } from "../errors.ts";

function decodeWide(data: Buffer, width: 2 | 4, bigEndian: boolean, source: Bytes): Bytes {
  if (data.length % width !== 0) {
    throw new FsvsError(`${source} looks like UTF-${width * 8} but is cut short`);
  }
  // No character takes more than two units of UTF-16.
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
  // Without a mark, UTF-16 shows in the zero halves of its first ASCII characters.
  if (/^(\xff\xfe|([^\0]\0){2})/.test(bytes)) return decodeWide(data, 2, false, source);
  if (/^(\xfe\xff|(\0[^\0]){2})/.test(bytes)) return decodeWide(data, 2, true, source);
  return bytes;
}

const [LF, CR] = [0x0a, 0x0d];

/** CRs before an LF are dropped; any other becomes an LF. A regex would need far more memory. */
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
 * A text file as people save it, with no byte-order mark and with LF line ends. UTF-16 and UTF-32
 * become UTF-8; all other bytes stay, since they may be file names.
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

/** The lines that are not blank, with their numbers. Blank ones take no memory. */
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
 * Parses each line that is no comment and not blank. An error gets the file and line. With
 * `onBadLine` it goes there instead of being thrown, and the line is passed over.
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
    // A backslash keeps the blank after it.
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
