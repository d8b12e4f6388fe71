import type { Url } from "../config/urls.ts";
import { FsvsError } from "../model/errors.ts";
import { commitTarget } from "../sync/commit/commit.ts";
import type { WorkingCopy } from "../sync/working-copy.ts";
import type { Invocation } from "./command.ts";
import { chosenUrl } from "./targets.ts";

/** The URL that -u names, or else the one that a commit would go to. */
export function writableUrl(invocation: Invocation, wc: WorkingCopy): Url {
  const url = chosenUrl(invocation, wc) ?? commitTarget(wc);
  if (url.readOnly) throw new FsvsError(`cannot change ${url.url}: it is marked read-only`);
  return url;
}
