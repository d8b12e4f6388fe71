/** The run of `fsvs watch` that a watcher starts for one save. */
import { findSavePlace } from "../../automatic/save.ts";
import { saveHinted } from "../../automatic/watch/save/hinted-save.ts";
import { encode, PROTOCOL_VERSION, WORKER_VARIABLE } from "../../automatic/watch/protocol.ts";
import { notWatchable } from "../../automatic/watch/watch.ts";
import type { Context } from "../../config/context.ts";
import { changeFilter } from "../../config/filter.ts";
import { existingFolder, type Location } from "../../config/location.ts";
import { readRevisions, type Revision } from "../../history/log/log.ts";
import { FsvsError, inContext, present } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { commitTarget } from "../../sync/commit/target-url.ts";
import { Filter, shell } from "../../sys/process/child.ts";
import { removeVariable, variable } from "../../sys/process/process.ts";
import { joinParent } from "../../sys/process/worker.ts";
import { commandEnvironmentOf } from "../../working-copy/command-environment.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { checksOf, enter } from "../arguments/targets.ts";
import type { Invocation } from "../command.ts";
import { revisionObject, subjectOf } from "../output/diffs/revision-text.ts";
import { toJson } from "../output/json.ts";
import { Level } from "../output/verbosity.ts";

const RESTART = "start the watcher again";

function readRevision(wc: WorkingCopy, number: number, withPaths: boolean): Revision {
  const found: Revision[] = [];
  const range = [number];
  const query = {
    path: ROOT,
    url: commitTarget(wc),
    range,
    limit: 1,
    withPaths,
    stopOnCopy: false,
  };
  readRevisions(wc, query, (revision) => found.push(revision));
  if (found[0]?.number === number) return found[0];
  throw new FsvsError("the repository does not show it yet");
}

const jsonOf = ({ root }: Location, revision: Revision): Bytes =>
  toJson({ ...revisionObject(revision, true), working_copy: root });

function lineFor({ terminal }: Invocation, location: Location, revision: Revision): Bytes {
  if (terminal.format === "json") return jsonOf(location, revision);
  const text = terminal.isVerbose ? revision.message : subjectOf(revision);
  return `r${revision.number} ${location.root}: ${text}`;
}

function alert(context: Context, location: Location, command: Bytes, revision: Revision): void {
  const child = Filter.start({
    ...commandEnvironmentOf(context, location)(ROOT, revision.number),
    argv: shell(command),
    seconds: context.options.number("command_timeout"),
  });
  const code = inContext("its command", () => {
    try {
      child.write(toBuffer(`${jsonOf(location, revision)}\n`));
      return child.finish();
    } finally {
      child.abort();
    }
  });
  if (code !== 0) throw new FsvsError(`its command failed with exit code ${code}`);
}

/** The revision is made, so a failure to tell of it is only a notice. */
function orNotice(context: Context, consequence: Bytes, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    context.report({ type: "notice", message: `${consequence}: ${error.message}` });
  }
}

export function saveForWatcher(invocation: Invocation): number {
  const { context, terminal, flags, args } = invocation;
  const watcher = joinParent();
  if (variable(WORKER_VARIABLE) !== PROTOCOL_VERSION)
    throw new FsvsError("fsvs was upgraded while it was watching", RESTART);
  removeVariable(WORKER_VARIABLE);
  const folder = existingFolder(present(args[1], "folder"));
  const place = findSavePlace(context, folder, false, () => undefined);
  if (place.isNew) throw notWatchable(folder);
  const { location } = place;
  if (location.root !== args[0])
    throw new FsvsError(`${folder} now belongs to the working copy ${location.root}`, RESTART);
  enter(invocation, location, [[ROOT, location.root]]);

  const command = flags.value("alert");
  const isJson = terminal.format === "json";
  const made: Revision[] = [];
  const onRevision = (wc: WorkingCopy, number: number): void =>
    orNotice(context, `revision ${number} is saved, but cannot be reported`, () => {
      const revision = readRevision(wc, number, isJson || command !== undefined);
      made.push(revision);
      if (isJson || terminal.level >= Level.normal)
        watcher.send(encode({ type: "print", line: lineFor(invocation, location, revision) }));
    });
  try {
    const [checks, filter] = [checksOf(invocation), changeFilter(context.options)];
    saveHinted(context, place, { watcher, checks, filter, onRevision });
  } finally {
    // The watcher says each warning once, so a summary for every save would only be noise.
    context.warnings.counts.clear();
    for (const revision of made) {
      if (command === undefined) break;
      orNotice(context, `the alert for revision ${revision.number} was not sent`, () =>
        alert(context, location, command, revision),
      );
    }
  }
  return 0;
}
