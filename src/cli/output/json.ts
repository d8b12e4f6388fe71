import {
  decodeUtf8,
  encodeUtf8,
  isUtf8,
  toBuffer,
  UTF8_SEQUENCE,
  type Bytes,
} from "../../model/text/bytes.ts";

/** Strings are byte strings. An undefined field is left out. */
type JsonValue =
  Bytes | number | bigint | boolean | null | undefined | readonly JsonValue[] | JsonObject;

export interface JsonObject {
  readonly [field: string]: JsonValue;
}

const HIGH_BYTES = new RegExp(`(${UTF8_SEQUENCE})|[\\x80-\\xff]`, "g");

/** A byte that is not UTF-8 becomes U+DC00 plus its value, which Python's os.fsencode undoes. */
function quote(text: Bytes): Bytes {
  const unicode = text.replace(HIGH_BYTES, (found, sequence?: string) =>
    sequence === undefined
      ? String.fromCharCode(0xdc00 + found.charCodeAt(0))
      : decodeUtf8(sequence),
  );
  const escaped = JSON.stringify(unicode).replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return encodeUtf8(escaped);
}

/**
 * A field that is not UTF-8 is also given as NAME_base64, since some JSON readers lose the escapes
 * that `quote` writes.
 */
function field([name, value]: [string, JsonValue]): Bytes[] {
  if (value === undefined) return [];
  const twin =
    typeof value === "string" && !isUtf8(value)
      ? [`${quote(`${name}_base64`)}:"${toBuffer(value).toString("base64")}"`]
      : [];
  return [`${quote(name)}:${toJson(value)}`, ...twin];
}

export function toJson(value: JsonValue): Bytes {
  if (typeof value === "string") return quote(value);
  if (value === null || value === undefined) return "null";
  if (typeof value !== "object") return String(value);
  return Array.isArray(value)
    ? `[${value.map(toJson).join(",")}]`
    : `{${Object.entries(value).flatMap(field).join(",")}}`;
}
