/** The layout that our binary files share: magic, format version, checksum and a few sections. */
import { fromBuffer, toBuffer } from "../model/text/bytes.ts";
import { checksum } from "../sys/libraries/hash.ts";

export const FORMAT_VERSION = 1;

const MAGIC = "FSVSWAA\n";
const VERSION_AT = 8;
const CHECKSUM_AT = 16;
const LENGTHS_AT = 24;
const MAX_SECTIONS = 5;
const HEADER_BYTES = LENGTHS_AT + 8 * MAX_SECTIONS;

export const isContainer = (data: Buffer): boolean =>
  data.toString("latin1", 0, MAGIC.length) === MAGIC;

export function pack(sections: readonly Buffer[]): Buffer[] {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC, "latin1");
  // The version is also stored inverted, so that damage is not mistaken for a newer format.
  header.writeInt32LE(FORMAT_VERSION, VERSION_AT);
  header.writeInt32LE(~FORMAT_VERSION, VERSION_AT + 4);
  sections.forEach(({ length }, index) =>
    header.writeBigUInt64LE(BigInt(length), LENGTHS_AT + 8 * index),
  );
  header.writeBigUInt64LE(sum(header, sections), CHECKSUM_AT);
  return [header, ...sections];
}

const sum = (header: Buffer, sections: readonly Buffer[]): bigint =>
  checksum(header.subarray(LENGTHS_AT), ...sections.filter(({ length }) => length > 0));

/**
 * Returns the sections, which share the memory of `data`. For a newer format it returns the version
 * number instead, and for damaged data undefined.
 */
export function unpack(data: Buffer): Buffer[] | number | undefined {
  if (data.length < CHECKSUM_AT || !isContainer(data)) return undefined;
  const version = data.readInt32LE(VERSION_AT);
  if (data.readInt32LE(VERSION_AT + 4) !== ~version) return undefined;
  if (version > FORMAT_VERSION) return version;
  if (data.length < HEADER_BYTES) return undefined;

  let end = HEADER_BYTES;
  const sections = Array.from({ length: MAX_SECTIONS }, (_, index) => {
    const start = end;
    end += Number(data.readBigUInt64LE(LENGTHS_AT + 8 * index));
    return data.subarray(start, end);
  });
  const intact =
    end === data.length &&
    sum(data.subarray(0, HEADER_BYTES), sections) === data.readBigUInt64LE(CHECKSUM_AT);
  return intact ? sections : undefined;
}

/** Encodes JSON that may contain byte strings, bigints and maps. */
export const encodeJson = (value: unknown): Buffer =>
  toBuffer(
    JSON.stringify(value, (_, item: unknown) => {
      if (typeof item === "bigint") return { $bigint: String(item) };
      return item instanceof Map ? { $map: [...item] } : item;
    }),
  );

export const decodeJson = (data: Buffer): unknown =>
  JSON.parse(fromBuffer(data), (_, item: unknown) => {
    if (typeof item !== "object" || item === null) return item;
    if ("$bigint" in item) return BigInt(item.$bigint as string);
    return "$map" in item ? new Map(item.$map as [unknown, unknown][]) : item;
  });
