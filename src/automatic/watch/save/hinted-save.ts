/** Makes one save for the watcher: the ordinary save, of what the watcher has seen changing. */
import type { Context } from "../../../config/context.ts";
import type { LocalChange } from "../../../model/change.ts";
import { CHANGED_BY, encodeChangedBy } from "../../../model/changed-by.ts";
import { FsvsError } from "../../../model/errors.ts";
import type { Report } from "../../../model/events.ts";
import { absolute, join, parentOf, type Path, ROOT } from "../../../model/path.ts";
import { type Properties, RevisionProperty } from "../../../model/properties.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { notFound } from "../../../scan/scan.ts";
import type { CommitRequest } from "../../../sync/commit/commit.ts";
import type { SelectionRequest } from "../../../sync/commit/select/selection.ts";
import { commitTarget } from "../../../sync/commit/target-url.ts";
import { systemAccounts } from "../../../sys/process/accounts.ts";
import type { Channel } from "../../../sys/process/worker.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { unlessPackageRun } from "../../give-way.ts";
import { type ChangersAt, changesMessage } from "../../save-message.ts";
import { save, type SavePlace } from "../../save.ts";
import { attribute } from "./attribution.ts";
import type { Batch } from "../hints.ts";
import { decodeBatch, encode, type Message } from "../protocol.ts";
import { MOST_HINTS } from "../schedule.ts";
import { scopesFor } from "./scopes.ts";
import { listStamp } from "../events/settings.ts";

export interface HintedSaveRequest extends Omit<SelectionRequest, "scopes"> {
  readonly watcher: Channel;
  /** Called for a new revision, while the working copy is open and before the hooks run. */
  readonly onRevision: (wc: WorkingCopy, revision: number) => void;
}

function ask(watcher: Channel, question: Message): Batch {
  watcher.send(encode(question));
  for (let lines = watcher.receive(); lines; lines = watcher.receive())
    if (lines[0] !== undefined) return decodeBatch(lines[0]);
  throw new FsvsError("the watcher has ended");
}

function recordOf(wc: WorkingCopy, changes: readonly LocalChange[], changersAt: ChangersAt): Bytes {
  const { session, names } = wc.remotes.repository(commitTarget(wc).id);
  const base = session.pathFromRoot();
  const stored = (path: Path): Path => join(base, names.storePath(path));
  const changed = new Map([[stored(ROOT), changersAt(ROOT)]]);
  changes.forEach(({ path, entry, stat }, index) => {
    changed.set(stored(path), changersAt(path));
    // A very large commit does not list the contents of its new directories.
    if (!entry && stat?.kind === "directory" && parentOf(changes[index + 1]?.path ?? "") !== path)
      changed.set(`${stored(path)}/`, changersAt(`${path}/`));
  });
  return encodeChangedBy(changed);
}

/** Adds to a revision's properties who made its changes. */
function withChangers(
  wc: WorkingCopy,
  top: Path,
  changes: readonly LocalChange[],
  usual: Properties,
  changersAt: ChangersAt | undefined,
): Properties {
  const properties = new Map(usual);
  // Whoever started the watcher did not make the changes.
  properties.delete(RevisionProperty.sudoUser);
  const record = changersAt ? recordOf(wc, changes, changersAt) : "";
  if (record === "") return properties;
  const message = changesMessage(absolute(wc.location.ownRoot, top), changes, changersAt);
  return properties.set(CHANGED_BY, record).set(RevisionProperty.log, message);
}

export function saveHinted(context: Context, place: SavePlace, request: HintedSaveRequest): void {
  const { watcher, checks, filter, onRevision } = request;
  let opened: WorkingCopy | undefined;
  let named: readonly Path[] = [];
  const leftOut: Path[] = [];

  const tellRecorded = (wc: WorkingCopy): void => {
    // An absent filesystem may come back, so its place stays watched.
    const outside = wc.boundary.exclusions.flatMap((it) =>
      it.reason === "unmounted" ? [] : it.top,
    );
    watcher.send(encode({ type: "recorded", listStamp: listStamp(wc.location), outside }));
  };
  // The hints are fetched this late so that they include what the pre-commit hooks have written.
  const adjust = (wc: WorkingCopy, usual: CommitRequest): CommitRequest => {
    const batch = ask(watcher, { type: "take" });
    const scopes = scopesFor(wc, place.path, batch);
    opened = wc;
    named = scopes.map(({ path }) => path);
    const describe: CommitRequest["describe"] = (changes, count) => {
      const batches = [batch, ask(watcher, { type: "look" })];
      const changersAt = attribute(batches, (id) => systemAccounts.users.nameOf(id));
      return withChangers(wc, place.path, changes, usual.describe(changes, count), changersAt);
    };
    return { ...usual, scopes, describe, onAvoided: () => tellRecorded(wc) };
  };
  const report: Report = (event) => {
    if (event.type === "skipped" && event.path !== undefined && leftOut.length < MOST_HINTS)
      leftOut.push(event.path);
    if (event.type === "committed" && opened) {
      tellRecorded(opened);
      onRevision(opened, event.revision);
    } else if (event.type !== "entry" && event.type !== "committing") context.report(event);
  };
  const work = (yielding: Context): void =>
    save(yielding, place, {
      scopes: [{ path: place.path, depth: Infinity }],
      checks,
      filter,
      message: undefined,
      dryRun: false,
      unattended: true,
      startsAnew: false,
      tell: (message) => context.report({ type: "notice", message }),
      onOpened: () => undefined,
      adjust,
    });

  try {
    if (unlessPackageRun({ ...context, report }, work)) {
      // A tree that is suddenly empty is never opened, and has to be tried again.
      if (opened) watcher.send(encode({ type: "done", leftOut }));
      return;
    }
  } catch (error) {
    // A new entry may vanish between the choice of scopes and the scan.
    const hasVanished = (path: Path): boolean =>
      path !== place.path && error instanceof FsvsError && error.message === notFound(path).message;
    if (!named.some(hasVanished)) throw error;
  }
  watcher.send(encode({ type: "again" }));
}
