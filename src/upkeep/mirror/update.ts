/** Brings the mirrors up to date, and says how far each is behind. */
import type { Context } from "../../config/context.ts";
import { type Mirror, readMirrors } from "../../config/mirrors.ts";
import { FsvsError } from "../../model/errors.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { isRepository } from "../../repo/local/local-folder.ts";
import { SvnError } from "../../svn/library.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { realPath } from "../../sys/filesystem/files.ts";
import { type MirrorState, readState } from "../../waa/mirror-state.ts";
import { MirrorAway, mirrorCommand, OtherHistory, rewritesOf } from "./history.ts";
import { mountOf, reportUncovered } from "./places.ts";
import { warnOfSecrets } from "./secrets.ts";
import { stampOf, withMirrorLock, writeState } from "./state.ts";
import {
  type Job,
  machineOptions,
  mirroredRepository,
  type Patience,
  runWorker,
} from "./worker.ts";

const WEEK_MILLISECONDS = 7 * 24 * 3600 * 1000;
/** File times come from a coarser clock than ours, and some filesystems round them down. */
const CLOCK_MARGIN_MILLISECONDS = 2000;

export interface MirrorStatus {
  readonly mirror: Mirror;
  /** Its latest revision when it was last updated, if that is known. */
  readonly revision: number | undefined;
  /** How many revisions it lacks. */
  readonly behind: number | undefined;
  /** Since when it lacks something. */
  readonly since: Date | undefined;
  /** Why it could not be updated. */
  readonly failure: FsvsError | undefined;
}

export const usualPatience = (context: Context): Patience => ({
  silence: machineOptions(context).number("timeout"),
});

export function requireSource(context: Context, mirror?: Mirror): Bytes {
  const source = mirroredRepository(context);
  if (isRepository(source)) return realPath(source);
  throw new FsvsError(
    `there is no local repository at ${source}`,
    `"fsvs save DIR" starts one; if it is elsewhere, set local_repo in ${context.areas.conf}/config` +
      (mirror ? `; if it is lost, run ${mirrorCommand("restore", mirror)}` : ""),
  );
}

function readSource<T>(context: Context, mirror: Mirror, read: (local: FsRepository) => T): T {
  const source = requireSource(context, mirror);
  try {
    return FsRepository.use(source, read);
  } catch (error) {
    if (!(error instanceof SvnError)) throw error;
    throw new FsvsError(
      `cannot read the local repository ${source}: ${error.message}`,
      error.hint ?? `if it is damaged, run ${mirrorCommand("restore", mirror)}`,
    );
  }
}

/** Returns whether the mirror has now had its warning. A person who adds it may still back out. */
function checkSecrets(context: Context, mirror: Mirror, job: Job, state: MirrorState): boolean {
  const source = requireSource(context, mirror);
  if (job === "update") {
    const isSaid = state.warnedOfSecrets && context.warnings.actionOf("secret-in-clear") === "once";
    return isSaid || warnOfSecrets(context, source, mirror, state.copied?.revision ?? 0);
  }
  const found = warnOfSecrets(context, source, mirror, 0);
  if (found && context.confirm?.("Send them?") === false) throw new FsvsError("nothing was sent");
  return found;
}

/** Has the mirror updated, notes the outcome, and returns its revision. Hold the mirror's lock. */
export function copyTo(context: Context, mirror: Mirror, job: Job, patience: Patience): number {
  const { areas } = context;
  const source = requireSource(context, mirror);
  const [stamp, startedAt] = [stampOf(source), Date.now() - CLOCK_MARGIN_MILLISECONDS];
  const history = readSource(context, mirror, (local) => ({
    uuid: local.uuid(),
    rewrites: rewritesOf(local),
  }));
  let state = readState(areas, mirror);
  try {
    state = { ...state, warnedOfSecrets: checkSecrets(context, mirror, job, state) };
    const revision = runWorker(context, job, mirror, patience);
    const copied = { ...history, revision, stamp, startedAt, mount: mountOf(mirror) };
    state = { ...state, copied, missedAt: undefined };
    return revision;
  } catch (error) {
    state = { ...state, missedAt: state.missedAt ?? Date.now() };
    throw error;
  } finally {
    writeState(areas, mirror, state);
  }
}

function isCurrent(context: Context, mirror: Mirror): boolean {
  return readState(context.areas, mirror).copied?.stamp === stampOf(mirroredRepository(context));
}

function failureOf(work: () => void): FsvsError | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof FsvsError) return error;
    throw error;
  }
}

/** An absent mirror is as far behind as the oldest revision that it lacks is old. */
function statusOf(context: Context, mirror: Mirror, failure: FsvsError | undefined): MirrorStatus {
  const { copied, missedAt } = readState(context.areas, mirror);
  // The numbers of another history say nothing about this one.
  const revision = failure instanceof OtherHistory ? undefined : copied?.revision;
  const status = { mirror, revision, failure };
  if (!failure || (revision !== undefined && isCurrent(context, mirror)))
    return { ...status, behind: 0, since: undefined };
  return readSource(context, mirror, (local) => {
    const isKnown = revision !== undefined && revision <= local.head();
    const behind = isKnown ? local.head() - revision : undefined;
    const oldest = isKnown && behind ? local.revisionProperties(revision + 1) : undefined;
    const time = Date.parse(oldest?.get(RevisionProperty.date) ?? "") || missedAt;
    return { ...status, behind, since: time === undefined ? undefined : new Date(time) };
  });
}

function warnIfLongBehind({ warnings }: Context, { mirror, since }: MirrorStatus): void {
  if (!since || Date.now() - since.getTime() <= WEEK_MILLISECONDS) return;
  warnings.warn(
    "mirror-behind",
    `the mirror ${mirror} is over a week behind: it lacks what was saved since ` +
      `${since.toISOString().slice(0, 10)}; "fsvs mirror" says why`,
  );
}

function update(
  context: Context,
  mirror: Mirror,
  patience: Patience,
  always: boolean,
): MirrorStatus {
  const { areas } = context;
  const failure = failureOf(() =>
    withMirrorLock(areas, mirror, patience.silence, () => {
      if (always || !isCurrent(context, mirror)) copyTo(context, mirror, "update", patience);
    }),
  );
  return statusOf(context, mirror, failure);
}

/** Looks at every mirror, also one that should be up to date. */
export function updateAll(context: Context, show: (status: MirrorStatus) => void): number {
  const { areas, report } = context;
  const mirrors = readMirrors(areas, ({ message }) => report({ type: "skipped", message }));
  if (mirrors.length > 0) requireSource(context, mirrors[0]);
  const statuses = mirrors.map((mirror) => {
    const status = update(context, mirror, usualPatience(context), true);
    show(status);
    return status;
  });
  if (mirrors.length > 0) reportUncovered(context, requireSource(context));
  for (const status of statuses) warnIfLongBehind(context, status);
  return mirrors.length;
}

/**
 * Updates the mirrors that lack something, after a command that may have changed the local
 * repository. No failure here is that command's, so at most a notice or a warning comes of it.
 * With `always`, it looks at the others too, whose disk may have been swapped for an older one.
 */
export function updateAfterChange(context: Context, patience?: Patience, always = false): void {
  const { areas, options, report } = context;
  if (!options.flag("update_mirrors")) return;
  const notice = (text: Bytes, { message, hint }: FsvsError): void =>
    report({ type: "notice", message: `${text}: ${message}${hint ? `\nhint: ${hint}` : ""}` });
  const statuses: MirrorStatus[] = [];
  for (const mirror of readMirrors(areas, (bad) => notice("a mirror is passed over", bad))) {
    const failure = failureOf(() => {
      requireSource(context, mirror);
      if (!always && isCurrent(context, mirror)) return;
      const status = update(context, mirror, patience ?? usualPatience(context), always);
      statuses.push(status);
      if (status.failure && !(status.failure instanceof MirrorAway)) throw status.failure;
    });
    if (failure) notice(`the mirror ${mirror} is not updated`, failure);
  }
  for (const status of statuses) warnIfLongBehind(context, status);
}
