/** Tells a damaged repository from an unreachable one, and finds where the damage is. */
import type { Bytes } from "../../model/text/bytes.ts";
import { ProgressCounter, type Report } from "../../model/events.ts";
import { join, ROOT, type Path } from "../../model/path.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import type { Repository } from "../../repo/repository.ts";
import { SvnCode, SvnError } from "../../svn/library.ts";
import { verifyRevisions } from "../../svn/local/verify-revisions.ts";
import type { Verification } from "./findings.ts";

/** EPERM, ENOMEM, EACCES, ENFILE, EMFILE, EROFS, and SQLite's "read-only" and "busy". */
const NOT_DAMAGE = [1, 12, 13, 23, 24, 30, 200031, 200033];
const FS_CORRUPT = 160004;
const MALFORMED_FILE = 200002;
const SERVER_DAMAGE = [FS_CORRUPT, MALFORMED_FILE, SvnCode.checksumMismatch];
const isDeltaError = (code: number): boolean => code >= 185000 && code < 190000;

/**
 * The history is checked in at most this many runs, because each call of Subversion's check reads
 * its whole table of shared contents.
 */
const HISTORY_RUNS = 100;

/**
 * Damaged files make libsvn fail in many ways, so in a local repository every failure counts as
 * damage unless it is about permissions or resources. A server has to report damage explicitly.
 */
function isDamage(url: Bytes, error: unknown): error is SvnError {
  if (!(error instanceof SvnError)) return false;
  return localPlaceOf(url)
    ? !error.codes.some((code) => NOT_DAMAGE.includes(code))
    : error.codes.some((code) => SERVER_DAMAGE.includes(code) || isDeltaError(code));
}

/** Runs `work`, and returns what libsvn said if it met damage. Other failures are thrown. */
export function damageIn(url: Bytes, work: () => void): Bytes | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (!isDamage(url, error)) throw error;
    return error.message.replace(/\s*\n\s*/g, " ");
  }
}

export function reportDamage(
  { found, directory }: Verification,
  place: { url: Bytes; path?: Path; revision?: number },
  message: Bytes,
): void {
  const repository = localPlaceOf(place.url)?.folder ?? "the repository on the server";
  const hint =
    `replace ${repository} with a sound backup, or else move it away and create an empty one there; ` +
    `then run "fsvs sync-repos ${directory}" and "fsvs save ${directory}"`;
  found({ problem: "damaged", ...place, message, hint });
}

/**
 * Reports each unreadable path of a revision, and returns their number. This takes one request per
 * path, because a request for a whole tree stops at the first failure without naming it.
 */
export function locateDamage(run: Verification, repository: Repository, revision: number): number {
  const { url, session, names } = repository;
  let damaged = 0;
  const read = (stored: Path, work: () => void): void => {
    const cause = damageIn(url, work);
    if (cause === undefined) return;
    damaged++;
    // The server may have stopped in the middle of its answer.
    session.close();
    const place = { url, path: names.displayPath(stored), revision };
    reportDamage(run, place, `cannot be read from revision ${revision}: ${cause}`);
  };
  const visit = (directory: Path): void =>
    read(directory, () => {
      for (const [name, { isDirectory }] of session.children(directory, revision)) {
        const path = join(directory, name);
        if (isDirectory) visit(path);
        else read(path, () => session.getFile(path, revision, () => undefined));
      }
      session.directoryProperties(directory, revision);
    });
  visit(ROOT);
  return damaged;
}

/** Reads all revisions of the local repository in `folder`, whichever URLs they belong to. */
export function checkHistory(
  run: Verification,
  { url, session }: Repository,
  folder: Bytes,
  report: Report,
): void {
  const head = session.latestRevision();
  const length = Math.ceil((head + 1) / HISTORY_RUNS);
  const progress = new ProgressCounter(report, head + 1);
  const check = (first: number, last: number): boolean => {
    const cause = damageIn(url, () => verifyRevisions(folder, first, last));
    if (cause === undefined) return true;
    const middle = Math.floor((first + last) / 2);
    const halves = first < last ? [check(first, middle), check(middle + 1, last)] : [];
    if (!halves.includes(false))
      reportDamage(run, { url, revision: first }, `revision ${first} of ${folder}: ${cause}`);
    return false;
  };
  for (let first = 0; first <= head; first += length) {
    const last = Math.min(first + length - 1, head);
    if (run.isSampled()) {
      check(first, last);
      run.totals.revisions += last - Math.max(first, 1) + 1;
    }
    progress.add(last - first + 1, 0);
  }
}
