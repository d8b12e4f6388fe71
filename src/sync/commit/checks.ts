// The checks that can stop a commit before anything is sent.
import type { Url } from "../../config/urls.ts";
import { EntryError, FsvsError } from "../../model/errors.ts";
import { absolute, mergeInTreeOrder, ROOT } from "../../model/path.ts";
import { Property, storesContent } from "../../model/properties.ts";
import { movedTreeError, renamedTreeFinder } from "../../working-copy/identity/moved-trees.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { learnGuardChanges, readGuardChanges } from "../../working-copy/secrets/guard-log.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { Omissions } from "./omissions.ts";
import type { CommitItem } from "./planner.ts";
import type { Selection } from "./select/selection.ts";
import { chosenProperties } from "./send/node-properties.ts";
import { refuseExisting } from "./send/refusal.ts";
import { needsText } from "./send/text.ts";
import { findBase, type Transaction } from "./send/transaction.ts";
import { noteOwnPipes, warnOfSecrets } from "./warn-of-secrets.ts";

/**
 * Opens the repository, which checks its identity. A save also fails if the URL was deleted, and
 * warns if the URL has changes that this tree lacks.
 */
export function checkLatest(wc: WorkingCopy, url: Url, isSave: boolean): void {
  const repository = wc.remotes.repository(url.id);
  if (!isSave) return;
  const latest = repository.stat(ROOT, repository.session.latestRevision());
  if (!latest) {
    throw new FsvsError(
      `${url.url} was deleted from its repository`,
      'to store the whole tree there again, run "fsvs sync-repos"',
    );
  }
  const { base, current } = wc.urlState(url);
  if (latest.changedIn <= current && base === current) return;
  const message =
    `${url.url} has changes that this tree lacks, so a restore would differ from it; ` +
    '"fsvs update" fetches them, and after "fsvs sync-repos" a save undoes them';
  wc.context.report({ type: "notice", message });
}

export function refuseMovedInner(
  wc: WorkingCopy,
  { changes, spilled }: Selection,
  omissions: Omissions,
): void {
  const formerLocationOf = renamedTreeFinder(wc.context.areas, wc.tree);
  const all = mergeInTreeOrder(changes, spilled?.changes() ?? [], ({ path }) => path);
  for (const { path, entry, stat } of all) {
    const former = !entry && stat?.kind === "directory" ? formerLocationOf(path) : undefined;
    if (!former) continue;
    const { message, hint } = movedTreeError(former.root, absolute(wc.location.root, path));
    omissions.refuse(new EntryError(path, message, hint));
  }
}

function approvePipes(wc: WorkingCopy, items: Iterable<CommitItem>, omissions: Omissions): void {
  wc.remotes.approveLocal(wc.secrets.encryption());
  let refusal: EntryError | undefined;
  for (const item of items) {
    if (item.action === "none" || item.action === "pass") continue;
    try {
      wc.remotes.approveLocal(wc.rules().groups.propertiesOf(item.change.group));
      const properties = chosenProperties(wc, item);
      if (
        item.change.stat?.kind === "file" &&
        storesContent(properties) &&
        needsText(item, properties)
      )
        wc.remotes.requireApproval(item.change.path, properties, Property.commitPipe);
    } catch (error) {
      if (!(error instanceof EntryError)) throw error;
      omissions.refuse((refusal = error));
    }
  }
  // Throw only now, so that the caller plans again once, without all the refused entries.
  if (refusal) throw refusal;
}

/** Runs the checks that can stop the commit, so that it fails before it is announced. */
export function checkBeforeSending(
  wc: LockedWorkingCopy,
  { url, workload, createBase, omissions }: Transaction,
): void {
  const repository = wc.remotes.repository(url.id);
  if (wc.urlState(url).base === 0) {
    const head = repository.session.latestRevision();
    findBase(repository, head, createBase);
    refuseExisting(wc, url, workload.planned, head);
    learnGuardChanges(wc, readGuardChanges(repository, 0, head));
  }
  approvePipes(wc, workload.all(), omissions);
  warnOfSecrets(wc, url, workload.all());
  noteOwnPipes(wc, workload.all());
}
