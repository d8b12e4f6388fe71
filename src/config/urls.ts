/** A working copy's list of URLs, and the syntax `name:N,prio:P,target:T,ro:1,URL`. */
import type { Bytes } from "../model/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import type { Location } from "./location.ts";
import { readRecords, writeRecords } from "./record-file.ts";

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

const SCHEME = /^(file|https?|svn|svn\+[\w.-]+):\/\//i;
const HOST = /^([^@]+@)?(\[[\da-f:.]+\]|\w[\w.-]*)(:\d{1,5})?$/i;
const MAX_URL_ID = 0xffff;
const DEFAULTS = { name: "", priority: 0, target: "HEAD", readOnly: false } as const;

function whole(value: Bytes, what: string): number {
  if (/^-?\d{1,9}$/.test(value)) return Number(value);
  throw new FsvsError(`the ${what} "${value}" is not a whole number`);
}

function parseField(key: Bytes, value: Bytes | undefined): UrlSpec | undefined {
  if (key === "ro" || key === "readonly") {
    return { readOnly: value === undefined || whole(value, "read-only flag") !== 0 };
  }
  if (value === undefined) return undefined;
  if (key === "P" || key === "prio" || key === "priority")
    return { priority: whole(value, "priority") };
  if (key === "T" || key === "target") {
    const target = value === "HEAD" ? -1 : whole(value, "target revision");
    return { target: target < 0 ? "HEAD" : target };
  }
  if (key !== "N" && key !== "name") return undefined;
  if (/^[\w./-]*$/.test(value)) return { name: value };
  throw new FsvsError(`"${value}" cannot name a URL`, "use letters, digits and _ - . /");
}

function checkUrl(url: Bytes): Bytes {
  const bad = (cause: string, hint?: string): FsvsError =>
    new FsvsError(
      `"${url.replace(/(\/\/[^/:]*):[^/]*@/, "$1@")}" is not a usable URL: ${cause}`,
      hint,
    );
  if (!SCHEME.test(url)) {
    throw bad(
      "its scheme is unknown",
      "start with file://, svn://, svn+ssh://, http:// or https://",
    );
  }
  const [, host = "", path = ""] = /^[^:]*:\/\/([^/]*)(.*)$/s.exec(url) ?? [];
  if (/[\0-\x1f\x7f]|%(00|2f)/i.test(url))
    throw bad("it holds a control character or an encoded slash");
  if (/(^|\/)(\.|%2e){2}(\/|$)/i.test(path)) throw bad('it holds ".."');
  if (/:.*@/.test(host)) throw bad("it holds a password", "use the option password");
  const isFile = /^file:/i.test(url);
  if (isFile && path === "") throw bad("it has no path");
  if (!isFile && !HOST.test(host)) throw bad("it has no valid host name");
  return url.replace(/([^/])\/+$/, "$1");
}

export function parseUrlSpec(text: Bytes): UrlSpec {
  let spec: UrlSpec = {};
  for (let rest = text; rest !== "";) {
    const [taken = "", key = "", value] = /^([^:,]*)(?::([^,]*))?,?[ \t]*/.exec(rest) ?? [];
    const field = parseField(key, value);
    if (!field) return { ...spec, url: checkUrl(rest) };
    if (Object.keys(field).some((name) => name in spec))
      throw new FsvsError(`"${text}" gives ${key} twice`);
    spec = { ...spec, ...field };
    rest = rest.slice(taken.length);
  }
  if (!spec.name) throw new FsvsError(`"${text}" holds neither a URL nor the name of one`);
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
  const spec = text === undefined ? undefined : parseUrlSpec(text);
  if (!spec?.url || Number(id) < 1 || Number(id) > MAX_URL_ID)
    throw new FsvsError("this is not a URL record");
  return { id: Number(id), ...DEFAULTS, ...spec, url: spec.url };
}

export const readUrls = (location: Location): Url[] =>
  byPriority(readRecords(`${location.conf}/Urls`, false, parseRecord));

export function writeUrls(location: Location, urls: readonly Url[]): void {
  const records = urls.map(({ id, target, name, priority, readOnly, url }) => {
    const revision = target === "HEAD" ? -1 : target;
    return `${id} 0 T:${revision},N:${name},P:${priority},ro:${Number(readOnly)},${url}`;
  });
  writeRecords(`${location.conf}/Urls`, false, records);
}
