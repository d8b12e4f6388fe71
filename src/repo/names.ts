/**
 * Local names, which are any bytes, to and from the repository's, which are UTF-8 without control
 * characters. docs/repository-format.md describes the escape.
 */
import { byteFromHex, hexByte, isUtf8, UTF8_SEQUENCE, type Bytes } from "../model/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { MAX_NAME_BYTES } from "../model/limits.ts";
import { isLegalName, type Path } from "../model/path.ts";
import { converter, UTF8, type Converter } from "../sys/charset.ts";
import { md5Of } from "../sys/hash.ts";

const MARK = "%fsvs";
const DIGEST_FORM = /%%[0-9a-f]{32}%fsvs$/;
const PLAIN_PATH = /^[ -$&-~]*$/;
const ESCAPED_BYTE = new RegExp(`(${UTF8_SEQUENCE})|[^ -$&-~]`, "g");

const same: Converter = (text) => text;

const percentEncode = (name: Bytes): Bytes =>
  name.replace(
    ESCAPED_BYTE,
    (text, sequence?: string) => sequence ?? `%${hexByte(text).toUpperCase()}`,
  );

export class Names {
  private readonly encoding: Bytes;
  private readonly toUtf8: Converter;
  private readonly fromUtf8: Converter;

  /** `encoding` is that of the names on disk. */
  constructor(encoding: Bytes = UTF8) {
    const isUnicode = /^utf-?8$/i.test(encoding);
    this.encoding = encoding;
    this.toUtf8 = isUnicode ? same : converter(encoding, UTF8);
    this.fromUtf8 = isUnicode ? same : converter(UTF8, encoding);
  }

  private needsEscape(name: Bytes): boolean {
    const unicode = this.toUtf8(name);
    if (unicode === undefined || !isUtf8(unicode) || /[\0-\x1f\x7f]/.test(unicode)) return true;
    return DIGEST_FORM.test(unicode) || this.unescape(unicode) !== undefined;
  }

  /** Only the very text that `store` would give counts as an escape; all else is a plain name. */
  private unescape(stored: Bytes): Bytes | undefined {
    if (!stored.endsWith(MARK)) return undefined;
    const body = stored.slice(0, -MARK.length);
    const name = body.replace(/%([0-9A-F]{2})/g, (_, hex: string) => byteFromHex(hex));
    return isLegalName(name) && percentEncode(name) === body && this.needsEscape(name)
      ? name
      : undefined;
  }

  store(name: Bytes): Bytes {
    if (!this.needsEscape(name)) return this.toUtf8(name) ?? name;
    const escaped = percentEncode(name) + MARK;
    if (escaped.length <= MAX_NAME_BYTES) return escaped;
    // Other clients could not check out a longer name.
    return `${name.slice(0, 40).replace(/[^\w.-]/g, "_")}%%${md5Of(name)}${MARK}`;
  }

  storePath(path: Path): Path {
    if (PLAIN_PATH.test(path)) return path;
    return path
      .split("/")
      .map((name) => this.store(name))
      .join("/");
  }

  /** Whether the stored name is a digest, so that the node's fsvs:name has the real one. */
  static isDigest(stored: Bytes): boolean {
    return DIGEST_FORM.test(stored);
  }

  /** For a digest, `candidates` gives the names that it may stand for. */
  restore(stored: Bytes, candidates: () => readonly Bytes[] = () => []): Bytes {
    if (PLAIN_PATH.test(stored)) return stored;
    const name = Names.isDigest(stored)
      ? candidates().find((candidate) => isLegalName(candidate) && this.store(candidate) === stored)
      : (this.unescape(stored) ?? this.fromUtf8(stored));
    if (name !== undefined && isLegalName(name)) return name;
    const cause = Names.isDigest(stored)
      ? "its fsvs:name does not fit it"
      : `${this.encoding} cannot spell it`;
    throw new FsvsError(`the repository's name "${stored}" cannot be used here: ${cause}`);
  }

  /** For showing a path: what cannot be restored stays as it is stored. */
  displayPath(stored: Path): Path {
    return stored
      .split("/")
      .map((name) => this.unescape(name) ?? this.fromUtf8(name) ?? name)
      .join("/");
  }

  /** Link targets and log messages may hold anything, so what cannot be converted stays. */
  storeText(text: Bytes): Bytes {
    return this.toUtf8(text) ?? text;
  }

  restoreText(text: Bytes): Bytes {
    return this.fromUtf8(text) ?? text;
  }
}
