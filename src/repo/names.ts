/**
 * Converts between local names, which may be any bytes, and repository names, which are UTF-8
 * without control characters. docs/repository-format.md describes the escaping.
 */
import { byteFromHex, hexByte, isUtf8, UTF8_SEQUENCE, type Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { isLegalName, type Path } from "../model/path.ts";
import { converter, UTF8, type Converter } from "../sys/libraries/charset.ts";
import { md5Of } from "../sys/libraries/hash.ts";

const MARK = "%fsvs";
/** This is less than 255 because FSVS 1.2 adds seven bytes to a name while it writes the file. */
const MAX_ESCAPED_BYTES = 248;
const DIGEST_FORM = /%%[0-9a-f]{32}%fsvs$/;
const PLAIN_PATH = /^[ -$&-~]*$/;
/** XML has no U+FFFE and U+FFFF, so one such name would break every update over HTTP. */
const NOT_XML = "\\xef\\xbf[\\xbe\\xbf]";
const REFUSED = new RegExp(`[\\0-\\x1f\\x7f]|${NOT_XML}`);
const ESCAPED_BYTE = new RegExp(`(?!${NOT_XML})(${UTF8_SEQUENCE})|[^ -$&-~]`, "g");

/** Whether Subversion takes the text as a name, and can send it over every protocol. */
export const isStorable = (text: Bytes): boolean => isUtf8(text) && !REFUSED.test(text);

const same: Converter = (text) => text;

const percentEncode = (name: Bytes): Bytes =>
  name.replace(
    ESCAPED_BYTE,
    (text, sequence?: string) => sequence ?? `%${hexByte(text).toUpperCase()}`,
  );

/**
 * Removes the mark and undoes `percentEncode`. Text that it could not have produced is rejected.
 */
function decodeMarked(stored: Bytes): Bytes | undefined {
  if (!stored.endsWith(MARK)) return undefined;
  const body = stored.slice(0, -MARK.length);
  const text = body.replace(/%([0-9A-F]{2})/g, (_, hex: string) => byteFromHex(hex));
  return percentEncode(text) === body ? text : undefined;
}

export class Names {
  private readonly encoding: Bytes;
  private readonly toUtf8: Converter;
  private readonly fromUtf8: Converter;

  /** `encoding` is the encoding of the names on disk. */
  constructor(encoding: Bytes = UTF8) {
    const isUnicode = /^utf-?8$/i.test(encoding);
    this.encoding = encoding;
    this.toUtf8 = isUnicode ? same : converter(encoding, UTF8);
    this.fromUtf8 = isUnicode ? same : converter(UTF8, encoding);
  }

  /** Returns undefined unless the text survives a round trip: some encodings have duplicates. */
  private unicodeOf(text: Bytes): Bytes | undefined {
    const unicode = this.toUtf8(text);
    return unicode !== undefined && isUtf8(unicode) && this.fromUtf8(unicode) === text
      ? unicode
      : undefined;
  }

  /** Returns the stored form of a name, or undefined if the name has to be escaped. */
  private plainName(name: Bytes): Bytes | undefined {
    const unicode = this.unicodeOf(name);
    if (unicode === undefined || !isStorable(unicode)) return undefined;
    return DIGEST_FORM.test(unicode) || this.unescape(unicode) !== undefined ? undefined : unicode;
  }

  /** Only text that `store` would produce counts as an escape. Anything else is a plain name. */
  private unescape(stored: Bytes): Bytes | undefined {
    const name = stored.length <= MAX_ESCAPED_BYTES ? decodeMarked(stored) : undefined;
    return name !== undefined && isLegalName(name) && this.plainName(name) === undefined
      ? name
      : undefined;
  }

  store(name: Bytes): Bytes {
    const plain = this.plainName(name);
    if (plain !== undefined) return plain;
    const escaped = Names.spellOut(name);
    if (escaped.length <= MAX_ESCAPED_BYTES) return escaped;
    // Other clients could not check out a longer name, so use a digest.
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

  /** Returns the value of fsvs:name, which is the escaped name that was too long to be stored. */
  static spellOut(name: Bytes): Bytes {
    return percentEncode(name) + MARK;
  }

  /**
   * Returns the local name. A digest cannot be reversed, so it is matched against `candidates`,
   * which may be local names or values of fsvs:name.
   */
  restore(stored: Bytes, candidates: () => readonly Bytes[] = () => []): Bytes {
    if (PLAIN_PATH.test(stored)) return stored;
    const name = Names.isDigest(stored)
      ? candidates()
          .flatMap((text) => [text, decodeMarked(text) ?? text])
          .find((candidate) => isLegalName(candidate) && this.store(candidate) === stored)
      : (this.unescape(stored) ?? this.fromUtf8(stored));
    if (name !== undefined && isLegalName(name)) return name;
    const cause = Names.isDigest(stored)
      ? "its fsvs:name does not fit it"
      : `${this.encoding} cannot spell it`;
    throw new FsvsError(`the repository's name "${stored}" cannot be used here: ${cause}`);
  }

  /** Converts a path for display. A name that cannot be restored is shown as it is stored. */
  displayPath(stored: Path): Path {
    return stored
      .split("/")
      .map((name) => this.unescape(name) ?? this.fromUtf8(name) ?? name)
      .join("/");
  }

  /** svn cannot create a link whose target is not UTF-8, or has an empty first line. */
  private plainText(text: Bytes): Bytes | undefined {
    const unicode = this.unicodeOf(text);
    if (unicode === undefined || text.startsWith("link \n")) return undefined;
    return this.unescapeText(unicode) === undefined ? unicode : undefined;
  }

  private unescapeText(stored: Bytes): Bytes | undefined {
    const text = decodeMarked(stored);
    return text !== undefined && this.plainText(text) === undefined ? text : undefined;
  }

  /** Converts the text that represents a link or a device to its stored form. */
  storeText(text: Bytes): Bytes {
    return this.plainText(text) ?? percentEncode(text) + MARK;
  }

  /**
   * Text that cannot be converted is returned unchanged, as FSVS 1.2 stores targets unconverted.
   */
  restoreText(stored: Bytes): Bytes {
    return this.unescapeText(stored) ?? this.fromUtf8(stored) ?? stored;
  }
}
