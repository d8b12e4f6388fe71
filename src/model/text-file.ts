import { encodeUtf8, fromBuffer, trim, type Bytes } from "./bytes.ts";
import { FsvsError, inContext } from "./errors.ts";

function decodeWide(data: Buffer, width: 2 | 4, bigEndian: boolean, source: Bytes): Bytes {
  if (data.length % width !== 0) {
    throw new FsvsError(`${source} looks like UTF-${width * 8} but is cut short`);
  }
  let text = "";
  for (let at = 0; at < data.length; at += width) {
    const unit = bigEndian ? data.readUIntBE(at, width) : data.readUIntLE(at, width);
    if (unit > 0x10ffff) throw new FsvsError(`${source} is not valid UTF-32`);
    text += String.fromCodePoint(unit);
  }
  return encodeUtf8(text);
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

export const withUnixNewlines = (text: Bytes): Bytes => text.replace(/\r+\n|\r/g, "\n");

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

/** Parses each line that is no comment and not blank. An error gets the file and line. */
export function parseLines<T>(data: Buffer, source: Bytes, parse: (line: Bytes) => T): T[] {
  return decodeText(data, source)
    .split("\n")
    .flatMap((raw, index) => {
      const trimmed = trim(raw);
      // A backslash keeps the blank after it.
      const escapesBlank = /(^|[^\\])(\\\\)*\\$/.test(trimmed) && raw.includes(`${trimmed} `);
      const line = escapesBlank ? `${trimmed} ` : trimmed;
      if (line === "" || line.startsWith("#")) return [];
      return inContext(`${source}, line ${index + 1}`, () => {
        if (line.includes("\0")) throw new FsvsError("it holds a NUL byte, so it is not text");
        return [parse(line)];
      });
    });
}
