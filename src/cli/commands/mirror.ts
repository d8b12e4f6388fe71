import { areasOfRoot } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { type Mirror, parseMirror, readMirrors } from "../../config/mirrors.ts";
import { FsvsError } from "../../model/errors.ts";
import { MILLISECOND } from "../../model/metadata.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { isRepository } from "../../repo/local/local-folder.ts";
import { addMirror, mirrorNamed, removeMirror } from "../../upkeep/mirror/add.ts";
import { MirrorAway, mirrorCommand as commandFor } from "../../upkeep/mirror/history.ts";
import { restoreFromMirror } from "../../upkeep/mirror/restore.ts";
import { type MirrorStatus, updateAll } from "../../upkeep/mirror/update.ts";
import { answerJob, JOBS, mirroredRepository } from "../../upkeep/mirror/worker.ts";
import { askFirst, YES_FLAG } from "../arguments/ask-first.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { refuseIfOnlyRootSaves } from "../arguments/sudo.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";
import { shortTime } from "../output/time-text.ts";

function stateOf({ failure }: MirrorStatus): string {
  if (!failure) return "current";
  return failure instanceof MirrorAway ? "away" : "failed";
}

function lagText({ revision, behind, since, failure }: MirrorStatus): Bytes {
  if (!failure) return `up to date at revision ${revision}`;
  const state = failure instanceof MirrorAway ? "away" : "not updated";
  const time = since ? ` since ${shortTime(BigInt(since.getTime()) * MILLISECOND)}` : "";
  if (revision === undefined || behind === undefined) return state + time;
  return `${state}, at revision ${revision}, ${counted(behind, "revision")} behind${time}`;
}

function show({ context, terminal }: Invocation, status: MirrorStatus): void {
  const { mirror, revision, behind, since, failure } = status;
  if (terminal.format === "json")
    terminal.json({
      type: "mirror",
      mirror,
      state: stateOf(status),
      revision: revision ?? null,
      behind: behind ?? null,
      since: since?.toISOString() ?? null,
      error: failure?.message ?? null,
    });
  terminal.remark(`${mirror}\t${lagText(status)}`);
  if (!failure) return;
  const message = `the mirror ${mirror} is not updated: ${failure.message}`;
  context.report({ type: "skipped", message, hint: failure.hint });
}

/** An ordinary user's own list would hide root's, and a restore would land in the user's home. */
function refuseMirrorsOfRoot({ areas, options }: Context, named?: Mirror): void {
  const system = areasOfRoot(areas);
  if (!system || options.isSet("conf") || options.isSet("local_repo")) return;
  const isMeant = (mirror: Mirror): boolean => named === undefined || mirror === named;
  const ofRoot = readMirrors(system).filter(isMeant);
  if (ofRoot.length === 0 || readMirrors(areas).some(isMeant)) return;
  throw new FsvsError(
    named === undefined
      ? `only root has mirrors here: ${ofRoot.join(", ")}`
      : `${named} is a mirror of root's`,
    "run the command again with sudo",
  );
}

function update(invocation: Invocation): void {
  refuseMirrorsOfRoot(invocation.context);
  if (updateAll(invocation.context, (status) => show(invocation, status)) > 0) return;
  invocation.terminal.remark('There are no mirrors. "fsvs mirror add DEST" starts one.');
}

function add(invocation: Invocation, mirror: Mirror): void {
  const { context, terminal, flags } = invocation;
  const revision = addMirror(context, mirror, {
    replace: flags.has("replace"),
    approve: (source) =>
      askFirst(invocation, [`To be replaced by a new copy of ${source}: ${mirror}`]),
  });
  const updater = context.options.flag("update_mirrors") ? "Each save" : '"fsvs mirror"';
  terminal.summary(`The mirror ${mirror} is at revision ${revision}. ${updater} now updates it.`);
}

function remove({ context, terminal }: Invocation, mirror: Mirror): void {
  removeMirror(context, mirror);
  terminal.summary(`${mirror} is no longer updated. What it holds stays there.`);
}

function restore(invocation: Invocation, mirror: Mirror): void {
  const { context, terminal } = invocation;
  const { folder, revision, kept } = restoreFromMirror(context, mirror, (local, place) =>
    askFirst(invocation, [
      `${local} is damaged, or has something that the mirror lacks.`,
      `Its history is to be moved to ${place}, and that of the mirror put in its place.`,
    ]),
  );
  terminal.summary(`Restored ${folder} up to revision ${revision}.`);
  if (kept !== undefined) terminal.summary(`The former history is in ${kept}.`);
  if (!readMirrors(context.areas).includes(mirror))
    terminal.remark(`To have saves update that mirror, run ${commandFor("add", mirror)}.`);
}

const ACTIONS = new Map([
  ["add", { run: add, flags: ["replace", "yes"] }],
  ["remove", { run: remove, flags: [] }],
  ["restore", { run: restore, flags: ["yes"] }],
]);

function work(invocation: Invocation, given: Bytes): void {
  const { context, terminal, args } = invocation;
  expectArguments(invocation, 1, 1);
  const job = JOBS.find((name) => name === given);
  if (job === undefined) throw new FsvsError(`--worker takes one of: ${JOBS.join(", ")}`);
  terminal.line(answerJob(context, job, parseMirror(args[0] ?? "")));
}

function refuseFlags(invocation: Invocation, allowed: readonly string[]): void {
  const stray = ["json", "replace", "yes"].find(
    (name) => invocation.flags.has(name) && !allowed.includes(name),
  );
  if (stray) throw usageError(invocation, `this form of mirror has no flag --${stray}`);
}

export const mirrorCommand: Command = {
  name: "mirror",
  summary: "Keep copies of the local repository on other disks or servers",
  usage: ["[--json]", "add [--replace [--yes]] DEST", "remove DEST", "restore [--yes] DEST"],
  description: [
    "add copies the repository of save to DEST, and from then on each save, commit and tag updates that copy. DEST is a new or empty folder, which becomes a plain repository. Or it is the URL of an empty repository whose pre-revprop-change hook accepts every change; that is fed by svnsync. remove ends the updates, and leaves the copy.",
    "Alone, mirror brings all mirrors up to date, shows how far each is behind, and exits with 2 if one could not be updated. A save never fails for a mirror: it waits until one has been silent for the option timeout, and catches up later. A mirror with commits that the local repository lacks is never written to.",
    "restore brings the local repository back from DEST, which need not be listed. If the repository has anything that DEST lacks, it asks first, and keeps that history in a folder beside the restored one.",
  ],
  examples: ["fsvs mirror add /media/backup/fsvs", "fsvs mirror restore /media/backup/fsvs"],
  flags: [
    JSON_FLAG,
    { name: "replace", summary: "Copy everything anew, after a purge or if the folder is lost." },
    YES_FLAG,
    { name: "worker", value: "JOB", summary: "For fsvs itself, which copies in a second process." },
  ],
  run(invocation) {
    const { context, terminal, args, flags } = invocation;
    terminal.outliveReader();
    const job = flags.value("worker");
    if (job !== undefined) return work(invocation, job);
    const [name, given = ""] = args;
    if (name !== "restore" && !isRepository(mirroredRepository(context)))
      refuseIfOnlyRootSaves(context.areas);
    if (name === undefined) {
      refuseFlags(invocation, ["json"]);
      return update(invocation);
    }
    const action = ACTIONS.get(name);
    if (!action) throw usageError(invocation, `"${name}" is not add, remove or restore`);
    expectArguments(invocation, 2, 2);
    refuseFlags(invocation, action.flags);
    const mirror = mirrorNamed(context, given);
    refuseMirrorsOfRoot(context, mirror);
    action.run(invocation, mirror);
  },
};
