/**
 * Imports the history of git or etckeeper into a working copy. Each revision names its commit, so
 * a run that was cut short at any point is finished by running it again.
 */
import type { Context } from "../../config/context.ts";
import type { Location } from "../../config/location.ts";
import { present } from "../../model/errors.ts";
import { dotted, ROOT, WHOLE_TREE } from "../../model/path.ts";
import { RevisionProperty, TAG_PREFIX } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { commitEdit } from "../../svn/commit-editor.ts";
import { revisionProperties } from "../../sync/commit/revision-properties.ts";
import { changeWorkingCopy } from "../../sync/recovery.ts";
import { syncRepos } from "../../sync/resync/sync-repos.ts";
import { createSettings } from "../../sync/setup/create.ts";
import { randomHex } from "../../sys/process/process.ts";
import { excludeInnerCopies } from "../../working-copy/boundary/inner.ts";
import { handBackRevision } from "../../working-copy/hand-back.ts";
import { clearImportNote } from "../../working-copy/identity/unfinished-import.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { chooseDestination, type Destination } from "./destination.ts";
import { type GitCommit, readCommits, readTags } from "./git/commits.ts";
import { METADATA_FILE } from "./git/etckeeper-file.ts";
import { GitRepository } from "./git/repository.ts";
import { buildHistory, requireSource, some, type Source } from "./history.ts";
import { carryIgnoreRules } from "./ignore-rules.ts";
import { sign } from "./signature.ts";
import { missingTags } from "./tags.ts";
import { transferHistory } from "./transfer.ts";

export interface ImportRequest {
  readonly source: Source;
  /** Take a new URL if the working copy's own has a history that the import cannot continue. */
  readonly startsAnew: boolean;
}

export interface ImportResult {
  readonly url: Bytes;
  /** The URL that the working copy had before, if that was another. */
  readonly formerUrl: Bytes | undefined;
  /** The revisions that commits became in this run. */
  readonly revisions: readonly number[];
  /** How many commits earlier runs had imported. */
  readonly earlier: number;
  readonly tags: number;
  readonly patterns: number;
}

/**
 * Stores all the tags in one revision, and returns it. It names the last commit, so that the next
 * run can go on even if a prune has left nothing else.
 */
function storeTags(
  { repository }: Destination,
  tags: ReadonlyMap<Bytes, number>,
  base: number,
  { id }: GitCommit,
): number {
  const message = `Import ${counted(tags.size, "tag")} from git`;
  const properties = new Map(revisionProperties(message))
    .set(RevisionProperty.commitId, randomHex(16))
    .set(RevisionProperty.gitCommit, id);
  repository.prepareCommit();
  const { revision } = commitEdit(repository.session, properties, base, (editor) => {
    for (const [name, tagged] of tags) editor.setProperty(TAG_PREFIX + name, String(tagged));
  });
  handBackRevision(repository.url, revision);
  return revision;
}

/** Sends the commits that are missing. The patterns come first, so .git is never unignored. */
function sendCommits(
  wc: LockedWorkingCopy,
  git: GitRepository,
  commits: readonly GitCommit[],
  source: Source,
  destination: Destination,
): { made: Map<string, number>; patterns: number } {
  const { url, done, last, hasOwnHistory } = destination;
  const isInStep = hasOwnHistory || wc.urlState(url).current >= last;
  if (done === commits.length && isInStep) return { made: new Map(), patterns: 0 };
  const { report } = wc.context;
  const root = excludeInnerCopies(wc, WHOLE_TREE);
  if (root) wc.preview(new Map([[ROOT, root]]));
  const history = buildHistory(wc, git, commits, source);
  for (const message of history.notices) report({ type: "notice", message });
  if (history.impossible.size > 0) {
    const paths = some([...history.impossible].map((path) => dotted(path.slice(0, 100))));
    report({ type: "skipped", message: `git has paths that no tree can hold: ${paths}` });
  }
  const patterns = carryIgnoreRules(wc, git, history);
  return { made: transferHistory(wc, git, history, destination), patterns };
}

function sendHistory(
  wc: LockedWorkingCopy,
  git: GitRepository,
  commits: readonly GitCommit[],
  request: ImportRequest,
): { result: ImportResult; base: number | undefined } {
  const { report } = wc.context;
  const [former] = wc.urls;
  createSettings(wc);
  const destination = chooseDestination(wc, commits, request);
  const { url, repository, done, hasOwnHistory } = destination;
  // The last run may have ended between a revision and its author.
  const previous = commits[done - 1];
  const previousRevision = previous && destination.revisions.get(previous.id);
  if (previous && previousRevision !== undefined) sign(repository, previousRevision, previous);

  const { made, patterns } = sendCommits(wc, git, commits, request.source, destination);
  const revisions = [...made.values()];
  let last = revisions.at(-1) ?? destination.last;
  const all = new Map([...destination.revisions, ...made]);
  const tags = missingTags(readTags(git), all, repository.tags(), report);
  if (hasOwnHistory) {
    for (const [name, revision] of tags)
      report({
        type: "notice",
        message: `git has a new tag; "fsvs tag -r ${revision} ${name}" sets it`,
      });
    tags.clear();
  } else if (tags.size > 0)
    last = storeTags(destination, tags, last, present(commits.at(-1), "commit"));

  if (former?.url !== url.url) wc.setUrls([url]);
  const formerUrl = former?.url === url.url ? undefined : former?.url;
  const isBehind = !hasOwnHistory && wc.urlState(url).current < last;
  return {
    result: { url: url.url, formerUrl, revisions, earlier: done, tags: tags.size, patterns },
    base: isBehind ? last : undefined,
  };
}

function moveBase(wc: LockedWorkingCopy, revision: number, source: Source): void {
  // What an earlier history has versioned would stay so, even though it is ignored now.
  const own = [".git", ...(source === "etckeeper" ? [METADATA_FILE] : [])];
  wc.preview(new Map(own.filter((path) => wc.entries.get(path)).map((path) => [path, null])));
  syncRepos(wc, [{ url: wc.requireUrls()[0], revision }], () => undefined);
}

/** Makes the tree a working copy if it is none. Nothing is written in it, or in .git. */
export function importHistory(
  context: Context,
  location: Location,
  request: ImportRequest,
): ImportResult {
  const quiet: Context = {
    ...context,
    report: (event) => (event.type === "entry" ? undefined : context.report(event)),
  };
  return GitRepository.use(location.root, (git) => {
    const commits = readCommits(git);
    requireSource(git, commits, request.source);
    return changeWorkingCopy(quiet, location, (wc) => {
      const { result, base } = sendHistory(wc, git, commits, request);
      if (base !== undefined) moveBase(wc, base, request.source);
      clearImportNote(location);
      return result;
    });
  });
}
