/** Opens and closes the edit of a commit, and tries again where another commit got in the way. */
import type { Url } from "../../../config/urls.ts";
import { FsvsError, present } from "../../../model/errors.ts";
import {
  inTreeOrder,
  join,
  nameOf,
  parentOf,
  type Path,
  ROOT,
  topmost,
} from "../../../model/path.ts";
import {
  guardsContent,
  NO_PROPERTIES,
  type Properties,
  RevisionProperty,
} from "../../../model/properties.ts";
import type { Repository } from "../../../repo/repository.ts";
import type { CommitResult } from "../../../svn/commit-editor.ts";
import { hasSvnCode, SvnCode } from "../../../svn/library.ts";
import { Doubt } from "../../../svn/one-pass/doubt.ts";
import { decodeUrlPath } from "../../../svn/url.ts";
import { randomHex } from "../../../sys/process/process.ts";
import { sleep } from "../../../sys/process/signals.ts";
import { clearJournal, type CommitRecord, writeJournal } from "../../../waa/journal.ts";
import { handBackRevision } from "../../../working-copy/hand-back.ts";
import type { LockedWorkingCopy } from "../../../working-copy/locked-working-copy.ts";
import { encodeGuardChanges, type GuardChanges } from "../../../working-copy/secrets/guard-log.ts";
import { guardedBelow } from "../../../working-copy/secrets/lost-guards.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { Omissions } from "../omissions.ts";
import type { CommitItem } from "../planner.ts";
import type { SpilledCounts } from "../state/scan-results.ts";
import { type EditBase, libsvnBackEnd, onePassBackEnd } from "./back-end.ts";
import { chosenProperties } from "./node-properties.ts";
import { checkPreconditions } from "./preconditions.ts";
import { explainFailure, outOfDateHint } from "./refusal.ts";
import { CommitSender, type Shipment } from "./sender.ts";

/** A commit that fails because others commit at the same moment may succeed a moment later. */
const ATTEMPTS = 8;

export function findBase(repository: Repository, head: number, create: boolean): EditBase {
  const { session } = repository;
  let url = session.url;
  let missing = ROOT;
  while (!session.at(url, () => repository.stat(ROOT, head))) {
    if (!create)
      throw new FsvsError(
        `${repository.url} does not exist in the repository`,
        "to create it, commit with -o mkdir_base=yes",
      );
    missing = join(decodeUrlPath(nameOf(url)), missing);
    url = parentOf(url);
  }
  return { url, missing };
}

function recordOf(id: string, url: Url, after: number, sender: CommitSender): CommitRecord {
  const items = sender.sent;
  const paths = (wanted: (item: CommitItem) => boolean): Path[] =>
    items.filter(wanted).map(({ change }) => change.path);
  const isDirectory = ({ change }: CommitItem): boolean => change.stat?.kind === "directory";
  const added = topmost(paths(({ action }) => action === "add"));
  const inAdded = new Set(paths(({ action, inCopy }) => action === "add" || inCopy));
  const outside = (path: Path): boolean => path === ROOT || !inAdded.has(parentOf(path));
  return {
    id,
    url: url.id,
    after,
    deleted: paths(({ removes }) => removes),
    replaced: [
      ...added,
      ...paths((item) => item.action === "change" && !isDirectory(item)).filter(outside),
    ],
    directories: paths((item) => item.action === "change" && isDirectory(item)).filter(outside),
    entries: inTreeOrder([...sender.entries, ...sender.copiedEntries()], ([path]) => path),
    additions: sender.spilledEntries,
  };
}

/** Another commit may have changed the same nodes, or have created the same `newBase`. */
const mayHaveRaced = (error: unknown, newBase: Path): boolean =>
  hasSvnCode(error, SvnCode.conflict) ||
  (newBase !== ROOT && hasSvnCode(error, SvnCode.alreadyExists, SvnCode.davAlreadyExists));

/**
 * Returns the guards of the files that the commit deletes, and an empty set for each file
 * that loses its guards.
 */
function guardChangesOf(wc: WorkingCopy, items: readonly CommitItem[]): GuardChanges {
  return new Map(
    items.flatMap((item): [Path, Properties][] => {
      const { path } = item.change;
      if (item.removes)
        return guardedBelow(wc.entries, path).map(([file, guards]) => [file, guards]);
      const wasGuarded = item.base && guardsContent(item.base.properties);
      return wasGuarded && !guardsContent(chosenProperties(wc, item))
        ? [[path, NO_PROPERTIES]]
        : [];
    }),
  );
}

export interface Transaction extends Shipment {
  /** The revision properties. */
  readonly properties: Properties;
  readonly createBase: boolean;
  readonly omissions: Omissions;
}

/** Makes the revision, and returns it with its journal record. */
export function transact(
  wc: LockedWorkingCopy,
  transaction: Transaction,
): [CommitResult, CommitRecord, SpilledCounts] {
  const { url, workload, properties: given, createBase, omissions } = transaction;
  const items = workload.planned;
  const properties = new Map(given);
  const guardChanges = guardChangesOf(wc, items);
  if (guardChanges.size > 0)
    properties.set(RevisionProperty.guards, encodeGuardChanges(guardChanges));
  const repository = wc.remotes.repository(url.id);
  const { session } = repository;
  let mayUseOnePass = true;
  for (let attempt = 1; ; attempt++) {
    const head = repository.prepareCommit();
    const base = findBase(repository, head, createBase);
    const sender = new CommitSender(wc, transaction, checkPreconditions(wc, url, items, head));
    const id = randomHex(16);
    let record: CommitRecord | undefined;
    const onePass = mayUseOnePass ? onePassBackEnd(wc, url, base, head, workload) : undefined;
    const backEnd = onePass ?? libsvnBackEnd(wc, url, base);
    try {
      const result = backEnd(new Map(properties).set(RevisionProperty.commitId, id), (editor) => {
        sender.send(editor, base.missing, omissions);
        record = recordOf(id, url, head, sender);
        // From here on the commit may land without our hearing of it.
        writeJournal(wc.location, { action: "commit", commit: record });
      });
      handBackRevision(url.url, result.revision);
      return [result, present(record, "record of the commit"), sender.spilledCounts];
    } catch (error) {
      if (error instanceof Doubt) {
        clearJournal(wc.location);
        const message = `starting again in the slower, ordinary way: ${error.message}`;
        wc.context.report({ type: "notice", message });
        mayUseOnePass = false;
        continue;
      }
      // The server refused the commit, so the next writer need not ask whether it landed.
      if (hasSvnCode(error, SvnCode.conflict, SvnCode.outOfDate)) clearJournal(wc.location);
      if (
        !mayHaveRaced(error, base.missing) ||
        attempt >= ATTEMPTS ||
        session.latestRevision() === head
      )
        throw explainFailure(error, repository, items, sender.current, outOfDateHint(wc, url));
      sleep(Math.random() * 50 * attempt);
    }
  }
}
