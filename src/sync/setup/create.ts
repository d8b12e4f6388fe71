/** Makes a directory a working copy, and changes its URLs. */
import type { Context } from "../../config/context.ts";
import { forgottenUrlsFile } from "../../config/location.ts";
import { Rank } from "../../config/options.ts";
import { applyUrlSpec, type Url, type UrlSpec } from "../../config/urls.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { namesOf } from "../../model/path.ts";
import { Names } from "../../repo/names.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import { localeEncoding, UTF8 } from "../../sys/libraries/charset.ts";
import {
  exists,
  makeFolders,
  readIfPresent,
  replaceFile,
  textOf,
} from "../../sys/filesystem/files.ts";
import { hostName } from "../../sys/process/process.ts";
import { knownLocations, noteRoot, readableUrls } from "../../working-copy/known.ts";
import { ensureRepository } from "./local-repository.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";

/** Returns the encoding of file names. If none is configured, it sets the locale's for this run. */
export function adoptLocaleEncoding({ options, warnings }: Context): Bytes {
  if (options.text("encoding") !== "") return options.text("encoding");
  const found = localeEncoding();
  if (found === undefined)
    warnings.warn(
      "charset-invalid",
      "the locale is not installed, so file names are taken as UTF-8",
    );
  options.add({
    name: "encoding",
    value: found ?? UTF8,
    rank: Rank.workingCopy,
    source: "the locale",
  });
  return found ?? UTF8;
}

/**
 * Stores any encoding other than UTF-8, so that names mean the same to a login shell and to cron.
 */
function storeEncoding({ context, location }: LockedWorkingCopy): void {
  const encoding = adoptLocaleEncoding(context);
  const file = `${location.conf}/config`;
  if (encoding === UTF8 || context.options.strongest("encoding").source === file) return;
  // This throws if the system does not know the encoding.
  new Names(encoding);
  replaceFile(
    file,
    [toBuffer(`encoding=${encoding}\n`), readIfPresent(file) ?? Buffer.alloc(0)],
    0o644,
  );
}

/** The URL behind each number that the entries use. */
function usedIds(wc: LockedWorkingCopy): Map<number, Bytes> {
  const listed = wc.urls.map(({ id, url }): [number, Bytes] => [id, url]);
  // A damaged list must not keep anyone from setting URLs.
  const state = wc.readableState();
  const stored = Array.from(state?.urls ?? [], ([id, { url }]): [number, Bytes] => [id, url]);
  return new Map([...stored, ...listed]);
}

/** The list that results from applying the specs to `start`. */
export function urlsAfter(
  wc: LockedWorkingCopy,
  start: readonly Url[],
  specs: readonly UrlSpec[],
): Url[] {
  const known = usedIds(wc);
  return specs.reduce((list, spec) => applyUrlSpec(list, spec, known), [...start]);
}

/** Makes the folder of settings for a directory that is about to get its first URLs. */
export function createSettings(wc: LockedWorkingCopy): void {
  if (!exists(`${wc.location.conf}/Urls`)) {
    makeFolders(wc.location.conf);
    storeEncoding(wc);
    noteRoot(wc.location);
  }
}

/** Applies the specs to `start`, and stores the result, which makes a directory a working copy. */
export function defineUrls(
  wc: LockedWorkingCopy,
  start: readonly Url[],
  specs: readonly UrlSpec[],
): void {
  const urls = urlsAfter(wc, start, specs);
  createSettings(wc);
  wc.setUrls(urls);
}

/**
 * Returns the URL for a directory in the local repository: HOST/PATH/trunk. The final "trunk" keeps
 * a working copy's tree apart from those of working copies inside it.
 */
export function localUrl(wc: LockedWorkingCopy): Bytes {
  const names = new Names();
  const steps = [hostName() || "localhost", ...namesOf(wc.location.ownRoot.slice(1))];
  const path = steps.map((name) => names.store(name.replace(/^trunk_*$/, "$&_"))).join("/");
  const url = `file://${encodeUrlPath(`${ensureRepository(wc.context)}/${path}/trunk`)}`;
  // A tree that was moved away from this path still uses its URL, so pick a free one.
  const taken = new Set(
    knownLocations(wc.context.areas)
      .flatMap(readableUrls)
      .map((known) => known.url),
  );
  // The history of a forgotten tree is not to be continued either.
  const forgotten = textOf(forgottenUrlsFile(wc.location));
  const isTaken = (candidate: Bytes): boolean =>
    taken.has(candidate) || forgotten.includes(`,${candidate}\0`);
  let free = url;
  for (let number = 2; isTaken(free); number++) free = `${url}-${number}`;
  return free;
}

/** Adds or changes URLs, and gives a notice if commits now need the option commit_to. */
export function addUrls(wc: LockedWorkingCopy, specs: readonly UrlSpec[]): void {
  const writable = (): Url[] => wc.urls.filter(({ readOnly }) => !readOnly);
  const before = writable();
  defineUrls(wc, wc.urls, specs);
  if (
    before.length === 0 ||
    writable().length <= before.length ||
    wc.context.options.isSet("commit_to")
  )
    return;
  const message =
    `this adds to ${before[0]?.url}, so commit and save now need -o commit_to=NAME; ` +
    'to replace a URL, use "fsvs urls load", or "fsvs relocate URL" if its repository has moved';
  wc.context.report({ type: "notice", message });
}
