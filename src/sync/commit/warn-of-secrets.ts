import type { Url } from "../../config/urls.ts";
import { dotted } from "../../model/path.ts";
import { guardsContent, Property, storesContent } from "../../model/properties.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { exists, replaceFile } from "../../sys/filesystem/files.ts";
import { md5Of } from "../../sys/libraries/hash.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { CommitItem } from "./planner.ts";
import { chosenProperties } from "./send/node-properties.ts";
import { needsText } from "./send/text.ts";

/**
 * Points out private files that go through the user's own pipe instead of age. We don't overrule
 * that pipe, but can't tell whether it encrypts.
 */
export function noteOwnPipes(wc: LockedWorkingCopy, items: Iterable<CommitItem>): void {
  for (const item of wc.secrets.isEncrypting() ? items : []) {
    const { path, stat, output } = item.change;
    if (
      item.action === "none" ||
      output ||
      stat?.kind !== "file" ||
      !wc.secrets.isPrivate(path, stat)
    )
      continue;
    const properties = chosenProperties(wc, item);
    const pipe = properties.get(Property.commitPipe);
    if (
      pipe === undefined ||
      /\bage\b/.test(pipe) ||
      pipe === wc.secrets.encryption().get(Property.commitPipe) ||
      !storesContent(properties) ||
      !needsText(item, properties)
    )
      continue;
    const message = `${dotted(path)} is private, but goes through its own ${Property.commitPipe} ("${pipe}") and not through age`;
    wc.context.report({ type: "notice", message });
  }
}

/** Warns before private files are sent to a server unencrypted. */
export function warnOfSecrets(wc: LockedWorkingCopy, url: Url, items: Iterable<CommitItem>): void {
  const { warnings } = wc.context;
  const marker = `${wc.location.waa}/warned-of-secrets-${md5Of(url.url)}`;
  const once = warnings.actionOf("secret-in-clear") === "once";
  if (isLocalUrl(url.url) || (once && exists(marker))) return;
  let first: CommitItem | undefined;
  let others = 0;
  for (const item of items) {
    const { path, stat, output } = item.change;
    if (item.action === "none" || output || stat?.kind !== "file") continue;
    if (!wc.secrets.isPrivate(path, stat)) continue;
    const properties = chosenProperties(wc, item);
    if (guardsContent(properties) || !needsText(item, properties)) continue;
    if (first) others++;
    first ??= item;
  }
  if (!first) return;
  const subject = others === 0 ? "is" : `and ${others} more are`;
  warnings.warn(
    "secret-in-clear",
    `${dotted(first.change.path)} ${subject} not world-readable, ` +
      `but sent unencrypted to ${url.url}; to encrypt such files with age, run "fsvs encrypt"`,
  );
  if (once) replaceFile(marker, []);
}
