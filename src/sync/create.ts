/** Making a directory a working copy, and changing its URLs. */
import type { Context } from "../config/context.ts";
import { Rank } from "../config/options.ts";
import { applyUrlSpec, type Url, type UrlSpec } from "../config/urls.ts";
import { toBuffer, type Bytes } from "../model/bytes.ts";
import { namesOf } from "../model/path.ts";
import { Names } from "../repo/names.ts";
import { encodeUrlPath } from "../svn/url.ts";
import { localeEncoding, UTF8 } from "../sys/charset.ts";
import { exists, makeFolders, readIfPresent, replaceFile } from "../sys/files.ts";
import { hostName } from "../sys/process.ts";
import { ensureRepository } from "./local-repository.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";

/** The encoding of names on disk, for a directory that has none fixed yet. */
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

/** Names must mean the same to a login shell and to cron, so any encoding but UTF-8 is stored. */
function fixEncoding({ context, location }: LockedWorkingCopy): void {
  const encoding = adoptLocaleEncoding(context);
  const file = `${location.conf}/config`;
  if (encoding === UTF8 || context.options.strongest("encoding").source === file) return;
  // Throws if the system does not know the encoding.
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
  return new Map([...stored, ...(state?.entries.size === 1 ? [] : listed)]);
}

/** Applies the specs to `start`, and stores the result, which makes a directory a working copy. */
export function defineUrls(
  wc: LockedWorkingCopy,
  start: readonly Url[],
  specs: readonly UrlSpec[],
): void {
  const known = usedIds(wc);
  const urls = specs.reduce((list, spec) => applyUrlSpec(list, spec, known), [...start]);
  if (!exists(`${wc.location.conf}/Urls`)) {
    makeFolders(wc.location.conf);
    fixEncoding(wc);
    replaceFile(
      `${wc.location.conf}/README.txt`,
      [toBuffer(`fsvs keeps the settings of this working copy here:\n\t${wc.location.ownRoot}\n`)],
      0o644,
    );
  }
  wc.setUrls(urls);
}

/**
 * The URL of a directory in the local repository: HOST/PATH/trunk. The last name keeps the tree of
 * a working copy apart from that of one inside it.
 */
export function localUrl(wc: LockedWorkingCopy): Bytes {
  const names = new Names();
  const steps = [hostName() || "localhost", ...namesOf(wc.location.ownRoot.slice(1))];
  const path = steps.map((name) => names.store(name.replace(/^trunk_*$/, "$&_"))).join("/");
  return `file://${encodeUrlPath(`${ensureRepository(wc.context)}/${path}/trunk`)}`;
}
