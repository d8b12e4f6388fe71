/** Picks the URLs that a command works on, as -u says. */
import { type Url, urlNamed } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { parseRevision } from "../../model/revision.ts";
import { type Bytes, splitOnce } from "../../model/text/bytes.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { commitTarget } from "../../sync/commit/target-url.ts";
import type { UrlTarget } from "../../sync/update/incoming.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Invocation } from "../command.ts";

const urlWords = ({ flags }: Invocation): Bytes[] =>
  flags.values("url").flatMap((value) => value.match(/(?:\{[^}]*\}|[^,; \t\n])+/g) ?? []);

/** The one URL that -u names, if it is given. */
export function chosenUrl(invocation: Invocation, wc: WorkingCopy): Url | undefined {
  const [name, other] = urlWords(invocation);
  if (other !== undefined) throw new FsvsError("this command takes one URL with -u");
  return name === undefined ? undefined : urlNamed(wc.urls, name);
}

/** The URL that -u names, or the only one. */
export function soleUrl(invocation: Invocation, wc: WorkingCopy): Bytes {
  const [first, second] = wc.requireUrls();
  const url = chosenUrl(invocation, wc) ?? (second ? undefined : first);
  if (url) return url.url;
  throw new FsvsError("the working copy has several URLs", "choose one with -u NAME");
}

/**
 * Like `soleUrl`, and checks that a local repository is still the one that the working copy knows.
 * For commands that rewrite it.
 */
export function checkedSoleUrl(invocation: Invocation, wc: WorkingCopy): Bytes {
  const url = soleUrl(invocation, wc);
  const known = wc.urls.find((candidate) => candidate.url === url);
  if (known && localPlaceOf(url)) wc.remotes.repository(known.id);
  return url;
}

/** The URL that -u names, or else the one that a commit would go to. */
export function writableUrl(invocation: Invocation, wc: WorkingCopy): Url {
  const url = chosenUrl(invocation, wc) ?? commitTarget(wc);
  if (url.readOnly) throw new FsvsError(`cannot change ${url.url}: it is marked read-only`);
  return url;
}

/** The URLs that -u names, or all; each at the revision after its @, that of -r, or its target. */
export function urlTargets(invocation: Invocation, wc: WorkingCopy): UrlTarget[] {
  const named = new Map(
    urlWords(invocation)
      .map((word) => splitOnce(word, "@"))
      .map(([name, at]) => [urlNamed(wc.urls, name), at]),
  );
  return wc
    .requireUrls()
    .filter((url) => named.size === 0 || named.has(url))
    .map((url) => {
      const at = named.get(url);
      return {
        url,
        revision: at === undefined ? (invocation.flags.revision ?? url.target) : parseRevision(at),
      };
    });
}
