/** A working copy's list of URLs, and the syntax `name:N,prio:P,target:T,ro:1,URL`. */
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, SystemError } from "../model/errors.ts";
import type { Location } from "./location.ts";
import { readRecords, salvageRecords, writeRecords } from "./record-file.ts";

export interface UrlSpec {
  readonly url?: Bytes;
  readonly name?: Bytes;
  /** The lower the number, the higher the layer. */
  readonly priority?: number;
  readonly target?: number | "HEAD";
  readonly readOnly?: boolean;
}

export interface Url extends Required<UrlSpec> {
  /** The number by which entries refer to it. */
  readonly id: number;
}

const SCHEME = /^(file|https?|svn|svn\+[^\s/:,]+):\/\//i;
const MAX_URL_ID = 0xffff;
const DEFAULTS = { name: "", priority: 0, target: "HEAD", readOnly: false } as const;

function whole(value: Bytes, what: string): number {
  if (/^ *([-+]?\d{1,10}|0x[\da-f]{1,8})$/i.test(value)) return Number(value);
  throw new FsvsError(`the ${what} "${value}" is not a whole number`);
}

/** A key may be shortened. A name is any text up to the next comma. */
function parseField(key: Bytes, value: Bytes | undefined): UrlSpec | undefined {
  const is = (word: string, short: string): boolean =>
    key === short || (key !== "" && word.startsWith(key));
  if (is("readonly", "ro"))
    return { readOnly: value === undefined || whole(value, "read-only flag") !== 0 };
  if (value === undefined) return undefined;
  if (is("priority", "P")) return { priority: whole(value, "priority") };
  if (is("target", "T")) {
    const target = /^HEAD$/i.test(value) ? -1 : whole(value, "target revision");
    return { target: target < 0 ? "HEAD" : target };
  }
  return is("name", "N") ? { name: value } : undefined;
}

const unusable = (url: Bytes, cause: string, hint?: string): FsvsError =>
  new FsvsError(
    `"${url.replace(/(\/\/[^/:]*):[^/]*@/, "$1@")}" is not a usable URL: ${cause}`,
    hint,
  );

/** Asks as little as FSVS 1.2, whose lists must load. What is a host is left to Subversion. */
function parseUrl(url: Bytes): Bytes {
  const [scheme] = SCHEME.exec(url) ?? [];
  if (scheme === undefined) {
    throw unusable(
      url,
      "its scheme is unknown",
      "start with file://, svn://, svn+ssh://, http:// or https://",
    );
  }
  if (url === scheme) throw unusable(url, "it has neither a host nor a path");
  let end = url.length;
  while (end > scheme.length + 1 && url[end - 1] === "/") end--;
  return url.slice(0, end);
}

function checkNewUrl(url: Bytes): void {
  const [, host = "", path = ""] = /^[^:]*:\/\/([^/]*)(.*)$/s.exec(url) ?? [];
  if (/[\0-\x1f\x7f]|%(00|2f)/i.test(url))
    throw unusable(url, "it holds a control character or an encoded slash");
  if (/(^|\/)(\.|%2e){2}(\/|$)/i.test(path)) throw unusable(url, 'it holds ".."');
  if (/:.*@/.test(host)) throw unusable(url, "it holds a password", "use the option password");
}

function parseFields(text: Bytes): UrlSpec {
  let spec: UrlSpec = {};
  for (let rest = text; rest !== "";) {
    const [taken = "", key = "", value] = /^([^:,]*)(?::([^,]*))?[, \t]*/.exec(rest) ?? [];
    const field = parseField(key, value);
    if (!field) return { ...spec, url: parseUrl(rest) };
    if (Object.keys(field).some((name) => name in spec))
      throw new FsvsError(`"${text}" gives ${key} twice`);
    spec = { ...spec, ...field };
    rest = rest.slice(taken.length);
  }
  if (!spec.name) throw new FsvsError(`"${text}" holds neither a URL nor the name of one`);
  return spec;
}

/** Reads what a user has just given. */
export function parseUrlSpec(text: Bytes): UrlSpec {
  const spec = parseFields(text);
  if (spec.url !== undefined) checkNewUrl(spec.url);
  if (/[\n\r]/.test(spec.name ?? "")) throw new FsvsError("a URL's name cannot hold a line break");
  return spec;
}

/** Whether an argument is meant as a URL and not as a path. */
export const looksLikeUrl = (text: Bytes): boolean => /(^|,)[a-z][\w+.-]*:\/\//i.test(text);

/** Highest layer first; among equals, the one that was defined first. */
export const byPriority = (urls: readonly Url[]): Url[] =>
  [...urls].sort((a, b) => a.priority - b.priority || a.id - b.id);

/**
 * Changes the URL that a spec names, or appends a new one. `known` holds the numbers that entries
 * already use: a URL gets its old number back, and never that of another.
 */
export function applyUrlSpec(
  urls: readonly Url[],
  spec: UrlSpec,
  known: ReadonlyMap<number, Bytes>,
): Url[] {
  const named = urls.find(({ name }) => spec.name && name === spec.name);
  const old = spec.url === undefined ? named : urls.find(({ url }) => url === spec.url);
  if (named && named !== old)
    throw new FsvsError(`the name ${named.name} already belongs to ${named.url}`);
  if (old) return urls.map((url) => (url === old ? { ...old, ...spec } : url));
  if (spec.url === undefined) throw new FsvsError(`there is no URL with the name ${spec.name}`);

  const taken = urls.map(({ id }) => id);
  const former = [...known].find(([number, url]) => url === spec.url && !taken.includes(number));
  const id = former?.[0] ?? Math.max(0, ...taken, ...known.keys()) + 1;
  if (id > MAX_URL_ID)
    throw new FsvsError(`a working copy cannot have more than ${MAX_URL_ID} URLs`);
  return [...urls, { id, ...DEFAULTS, ...spec, url: spec.url }];
}

export function urlNamed(urls: readonly Url[], name: Bytes): Url {
  const found = urls.find((url) => url.name === name && name !== "");
  if (found) return found;
  throw new FsvsError(`there is no URL with the name "${name}"`, 'see "fsvs urls dump"');
}

function parseRecord(record: Bytes): Url {
  const [, id, text] = /^(\d+) -?\d+ (.*)$/s.exec(record) ?? [];
  const spec = text === undefined ? undefined : parseFields(text);
  if (!spec?.url || Number(id) < 1 || Number(id) > MAX_URL_ID)
    throw new FsvsError("this is not a URL record");
  return { id: Number(id), ...DEFAULTS, ...spec, url: spec.url };
}

const fileOf = (location: Location): Bytes => `${location.conf}/Urls`;

export function readUrls(location: Location): Url[] {
  try {
    return byPriority(readRecords(fileOf(location), false, parseRecord));
  } catch (error) {
    if (!(error instanceof FsvsError) || error instanceof SystemError) throw error;
    throw new FsvsError(
      error.message,
      `to replace the list, run "echo URL | fsvs urls load" in ${location.root}`,
    );
  }
}

/** For a command that replaces the list: the URLs that can be read, which keep their numbers. */
export const salvageUrls = (location: Location): Url[] =>
  byPriority(salvageRecords(fileOf(location), false, parseRecord));

export function writeUrls(location: Location, urls: readonly Url[]): void {
  const records = urls.map(({ id, target, name, priority, readOnly, url }) => {
    const revision = target === "HEAD" ? -1 : target;
    return `${id} 0 T:${revision},N:${name},P:${priority},ro:${Number(readOnly)},${url}`;
  });
  writeRecords(fileOf(location), false, records);
}
