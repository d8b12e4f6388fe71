/** Corrects the log message of a revision. */
import { hasLocalRepository, localRepository } from "../../config/areas.ts";
import type { Url } from "../../config/urls.ts";
import { toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Repository } from "../../repo/repository.ts";
import { SvnCode, SvnError } from "../../svn/library.ts";
import { decodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { exists, realPath, replaceFile } from "../../sys/filesystem/files.ts";

const HOOK_FAILURE = 165001;
const HOOK = "pre-revprop-change";

function explain(error: SvnError, url: Url, revision: number): FsvsError {
  const action = `change the log message of revision ${revision}`;
  // Over HTTP, the hook's refusal arrives as text under a general code.
  const byHook = error.codes.includes(HOOK_FAILURE) || error.message.includes(HOOK);
  if (!byHook && !error.codes.includes(SvnCode.disabledFeature))
    return new FsvsError(`cannot ${action} in ${url.url}: ${error.message}`);
  const hasNoHook =
    error.codes.includes(SvnCode.disabledFeature) || /not been enabled/.test(error.message);
  const reason = hasNoHook ? "" : `: ${error.message}`;
  return new FsvsError(
    `cannot ${action}: the repository of ${url.url} forbids that${reason}`,
    `its administrator can allow it with a ${HOOK} hook that accepts changes to svn:log`,
  );
}

/**
 * Installs the hook that allows the change, if this is the local repository that fsvs made. Nobody
 * else administers that one.
 */
function allowInLocalRepository({ context }: WorkingCopy, { session }: Repository): void {
  const { options, areas } = context;
  if (!isLocalUrl(session.url) || !hasLocalRepository(options)) return;
  const folder = localRepository(options, areas);
  const hook = `${folder}/hooks/${HOOK}`;
  const opened = decodeUrlPath(session.rootUrl().replace(/^file:\/\/[^/]*/i, ""));
  if (!exists(folder) || exists(hook) || realPath(opened) !== realPath(folder)) return;
  replaceFile(hook, [toBuffer(`#!/bin/sh\ntest "$4" = ${RevisionProperty.log}\n`)], 0o755);
}

/** Returns the revision's number. `message` is called only once the revision is known to exist. */
export function changeMessage(
  wc: WorkingCopy,
  url: Url,
  spec: RevisionSpec,
  message: () => Bytes,
): number {
  const repository = wc.remotes.repository(url.id);
  const revision = repository.resolve(spec);
  if (revision === 0) throw new FsvsError("revision 0 is no commit, and has no log message");
  const text = message();
  allowInLocalRepository(wc, repository);
  try {
    repository.session.setRevisionProperty(revision, RevisionProperty.log, text);
  } catch (error) {
    throw error instanceof SvnError ? explain(error, url, revision) : error;
  }
  return revision;
}
