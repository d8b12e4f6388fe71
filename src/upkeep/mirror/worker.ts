/**
 * All that touches a mirror runs in a process of its own, because a call into a dead disk or a
 * silent server cannot be given up in any other way. This file has both ends.
 */
import { localRepository } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { isFolderMirror, type Mirror } from "../../config/mirrors.ts";
import { Options, Rank } from "../../config/options.ts";
import { FsvsError, hasCode } from "../../model/errors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { holdRepository } from "../../repo/local/local-lock.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import { realPath } from "../../sys/filesystem/files.ts";
import { ownProgram } from "../../sys/installation.ts";
import { endWithParent, leaveTerminal } from "../../sys/process/background.ts";
import { TimedOut } from "../../sys/process/child.ts";
import { readState } from "../../waa/mirror-state.ts";
import { requirePresent, startFolder, updateFolder, verifyFolder } from "./folder.ts";
import { MirrorAway, MirrorDamaged, OtherHistory } from "./history.ts";
import { updateServer } from "./server.ts";
import { runCaptured } from "./svnsync.ts";

/** "resume" is "start" for a mirror that is listed already, and whose folder must be there. */
export const JOBS = ["update", "start", "resume", "replace", "verify"] as const;

export type Job = (typeof JOBS)[number];

const FAILURES = {
  away: MirrorAway,
  damaged: MirrorDamaged,
  diverged: OtherHistory,
  other: FsvsError,
};

type Failure = keyof typeof FAILURES;

type Answer =
  | { readonly revision: number }
  | { readonly message: Bytes; readonly hint?: Bytes | undefined; readonly failure: Failure };

/** How long a mirror is waited for, in seconds. */
export interface Patience {
  /** While nothing is read or written; 0 is for ever. */
  readonly silence: number;
  /** In all. */
  readonly seconds?: number | undefined;
}

const PASSED_ON = ["author", "config_dir", "local_repo", "password", "timeout"] as const;

/** Mirrors belong to the machine, so what the files of one working copy set does not count. */
export function machineOptions({ options }: Context): Options {
  const machine = new Options();
  for (const setting of PASSED_ON.flatMap((name) => options.all(name).slice(1)))
    if (setting.rank < Rank.workingCopy || setting.rank >= Rank.environment) machine.add(setting);
  return machine;
}

/** The repository that the mirrors copy. It may not exist. */
export function mirroredRepository(context: Context): Bytes {
  const { areas } = context;
  return localRepository(machineOptions(context), areas);
}

function work(context: Context, job: Job, mirror: Mirror): number {
  if (job === "verify") return verifyFolder(mirror);
  const source = realPath(mirroredRepository(context));
  holdRepository(`file://${encodeUrlPath(source)}`, context);
  if (!isFolderMirror(mirror)) {
    const since = readState(context.areas, mirror).copied?.startedAt ?? 0;
    return updateServer(context, source, mirror, { mayStart: job !== "update", since });
  }
  if (job === "update") return updateFolder(source, mirror);
  if (job === "resume") requirePresent(mirror);
  return startFolder(source, mirror, job === "replace");
}

function kindOf(error: FsvsError): Failure {
  if (error instanceof MirrorDamaged) return "damaged";
  if (error instanceof OtherHistory) return "diverged";
  const isAway = error instanceof MirrorAway || hasCode(error, "ENOTCONN", "ESTALE", "EHOSTDOWN");
  return isAway ? "away" : "other";
}

/** Does the job in this process, and returns the line that `runWorker` waits for. */
export function answerJob(context: Context, job: Job, mirror: Mirror): Bytes {
  const answer = (value: Answer): Bytes => JSON.stringify(value);
  endWithParent();
  leaveTerminal();
  try {
    return answer({ revision: work(context, job, mirror) });
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    return answer({ message: error.message, hint: error.hint, failure: kindOf(error) });
  }
}

/** Has a worker do the job, and returns the mirror's latest revision. */
export function runWorker(context: Context, job: Job, mirror: Mirror, patience: Patience): number {
  const { conf, waa, softroot } = context.areas;
  const options = machineOptions(context);
  const given = PASSED_ON.filter((name) => name !== "timeout" && options.isSet(name));
  const variables = Object.fromEntries(
    given.map((name) => [`FSVS_${name.toUpperCase()}`, options.strongest(name).value]),
  );
  // The time is kept here, for all of the worker's waits alike.
  const settings = Object.entries({ conf, waa, softroot, timeout: 0 });
  const words = settings.map(([name, value]) => `-o${name}=${value}`);
  const { silence, seconds } = patience;
  let outcome: ReturnType<typeof runCaptured>;
  try {
    outcome = runCaptured({
      argv: [...ownProgram(), "mirror", `--worker=${job}`, ...words, mirror],
      variables,
      silence: silence === 0 ? Infinity : silence,
      ...(seconds === undefined ? {} : { seconds }),
    });
  } catch (error) {
    if (!(error instanceof TimedOut)) throw error;
    throw new FsvsError(
      `it ${error.message}`,
      'if it is only slow, run "fsvs mirror -o timeout=0"',
    );
  }
  const { code, said } = outcome;
  const line = code === 0 ? /(?:^|\n)(\{[^\n]*\})\n$/.exec(said)?.[1] : undefined;
  if (line === undefined)
    throw new FsvsError(`the copy ended with exit code ${code}${said && `: ${said.trim()}`}`);
  const answer = JSON.parse(line) as Answer;
  if ("revision" in answer) return answer.revision;
  throw new FAILURES[answer.failure](answer.message, answer.hint);
}
