// Chooses the URL that a commit goes to.
import { type Url, urlNamed } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { refuseUnfinishedImport } from "../../working-copy/identity/unfinished-import.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

function chosenUrl(wc: WorkingCopy): Url {
  const urls = wc.requireUrls();
  const name = wc.context.options.text("commit_to");
  if (name !== "") return urlNamed(urls, name);
  const writable = urls.filter(({ readOnly }) => !readOnly);
  if (writable.length <= 1) return writable[0] ?? urls[0];
  throw new FsvsError(
    "the working copy has several URLs to commit to",
    "choose one with -o commit_to=NAME",
  );
}

export function commitTarget(wc: WorkingCopy): Url {
  const url = chosenUrl(wc);
  refuseUnfinishedImport(wc.location, [url]);
  if (url.readOnly)
    throw new FsvsError(
      `cannot commit to ${url.url}: it is marked read-only`,
      `lift that with "fsvs urls ro:0,${url.url}"`,
    );
  return url;
}
