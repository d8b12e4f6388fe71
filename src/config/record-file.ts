/** Reads and writes the files Urls and Ign, whose records end in a NUL and a newline. */
import { fromBuffer, toBuffer, type Bytes } from "../model/text/bytes.ts";
import { FsvsError, inContext } from "../model/errors.ts";
import { parseLines } from "../model/text/text-file.ts";
import { readIfPresent, replaceFile } from "../sys/filesystem/files.ts";

const HEADER = /^\d+\r?\n/;
const ENDS_IN_NUL = /\0\r?\n?$/;
const UTF16_START = /^(\xff\xfe|\xfe\xff|.\0.\0|\0)/s;

/** `counted` files start with a line that holds the number of records. */
export function readRecords<T>(
  location: Bytes,
  counted: boolean,
  parse: (record: Bytes) => T,
): T[] {
  const data = readIfPresent(location) ?? Buffer.alloc(0);
  const text = fromBuffer(data).replace(/^\xef\xbb\xbf/, "");
  if (!ENDS_IN_NUL.test(text) || UTF16_START.test(text)) {
    // An editor has dropped the NULs, so the records are plain lines.
    const lines = parseLines(data, location, (line) =>
      counted && /^\d+$/.test(line) ? [] : [parse(line)],
    );
    return lines.flat();
  }
  return (counted ? text.replace(HEADER, "") : text)
    .split(/\0\r?\n?/)
    .slice(0, -1)
    .map((record, index) =>
      inContext(`${location}, line ${index + (counted ? 2 : 1)}`, () => parse(record)),
    );
}

/** Returns the records that `parse` accepts, however damaged the rest of the file is. */
export function salvageRecords<T>(
  location: Bytes,
  counted: boolean,
  parse: (record: Bytes) => T,
): T[] {
  const text = fromBuffer(readIfPresent(location) ?? Buffer.alloc(0)).replace(/^\xef\xbb\xbf/, "");
  const body = counted ? text.replace(HEADER, "") : text;
  return body.split(body.includes("\0") ? /\0\r?\n?/ : /\r?\n/).flatMap((record) => {
    try {
      return [parse(record)];
    } catch (error) {
      if (error instanceof FsvsError) return [];
      throw error;
    }
  });
}

export function writeRecords(location: Bytes, counted: boolean, records: readonly Bytes[]): void {
  const header = counted ? `${records.length}\n` : "";
  const text = header + records.map((record) => `${record}\0\n`).join("");
  if (readIfPresent(location)?.equals(toBuffer(text))) return;
  replaceFile(location, [toBuffer(text)], 0o644);
}
