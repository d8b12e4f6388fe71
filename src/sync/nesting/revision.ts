/** Makes the revision of a split or a join, and finds it again after a crash. */
import { FsvsError, inContext } from "../../model/errors.ts";
import {
  ancestorsOf,
  below,
  inTreeOrder,
  isWithin,
  join,
  type Path,
  ROOT,
} from "../../model/path.ts";
import { type Properties, type PropertyChanges, RevisionProperty } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Repository } from "../../repo/repository.ts";
import {
  ANY_REVISION,
  commitEdit,
  type CommitResult,
  type Editor,
} from "../../svn/commit-editor.ts";
import { readLog } from "../../svn/log.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import { urlStateAt } from "../../waa/url-state.ts";
import { handBackRevision } from "../../working-copy/hand-back.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { urlStateAfter } from "../commit/state/record.ts";
import type { Landed, Transfer } from "./transfer.ts";

/** What happens to one directory. All paths here are stored ones, from the repository's root. */
export interface Operation {
  readonly removes?: boolean;
  readonly adds?: boolean;
  readonly copyOf?: Path;
  readonly properties?: PropertyChanges;
}

export const urlOfPlace = ({ session }: Repository, place: Path): Bytes =>
  join(session.rootUrl(), encodeUrlPath(place));

export const placeExists = (repository: Repository, place: Path, revision: number): boolean =>
  repository.session.at(urlOfPlace(repository, place), () => repository.stat(ROOT, revision)) !==
  undefined;

function describe(
  editor: Editor,
  repository: { urlOf: (place: Path) => Bytes; head: number },
  operations: ReadonlyMap<Path, Operation>,
): void {
  const { head, urlOf } = repository;
  const paths = new Set([...operations.keys()].flatMap((path) => [...ancestorsOf(path), path]));
  paths.delete(ROOT);
  for (const path of inTreeOrder(paths, (at) => at)) {
    while (!isWithin(path, editor.currentPath)) editor.close();
    const { removes, adds, copyOf, properties } = operations.get(path) ?? {};
    // With `head` as the base, the server refuses if someone has changed it since our checks.
    if (removes) editor.delete(path, head);
    if (copyOf !== undefined) editor.add(path, true, { url: urlOf(copyOf), revision: head });
    else if (adds) editor.add(path, true);
    else if (!removes) editor.open(path, true, properties ? head : ANY_REVISION);
    for (const [name, value] of properties ?? []) editor.setProperty(name, value);
  }
}

function landedAs(outer: WorkingCopy, transfer: Transfer, result: CommitResult): Landed {
  const { action, id, path, place } = transfer;
  const { revision } = result;
  const [url] = outer.requireUrls();
  const replaced = action === "join" ? [path] : [];
  const record = { id, deleted: [], replaced, directories: [ROOT] };
  const state = urlStateAfter(outer, url, result, record);
  handBackRevision(url.url, revision);
  if (action === "join") return { url: url.url, revision, outer: state };
  const innerUrl = urlOfPlace(outer.remotes.repository(url.id), place);
  const identity = state.identity && { ...state.identity, path: place };
  return { url: innerUrl, revision, outer: state, inner: urlStateAt(innerUrl, revision, identity) };
}

/** The operations must lie in two or more branches of the repository, and not above each other. */
export function commitTransfer(
  outer: WorkingCopy,
  transfer: Transfer,
  operations: ReadonlyMap<Path, Operation>,
  properties: Properties,
): Landed {
  const repository = outer.remotes.repository(outer.requireUrls()[0].id);
  const { session } = repository;
  const paths = [...operations.keys()];
  // The edit starts as deep as it can, since access rules may close the root to us.
  const anchor =
    ancestorsOf(session.pathFromRoot()).findLast((above) =>
      paths.every((path) => isWithin(path, above)),
    ) ?? ROOT;
  const relative = new Map(paths.map((path) => [below(path, anchor), operations.get(path) ?? {}]));
  const rootUrl = session.rootUrl();
  const urlOf = (place: Path): Bytes => join(rootUrl, encodeUrlPath(place));
  const withId = new Map(properties).set(RevisionProperty.commitId, transfer.id);
  const result = inContext(`the repository refuses the ${transfer.action}`, () =>
    session.at(urlOf(anchor), () =>
      commitEdit(session, withId, ANY_REVISION, (editor) =>
        describe(editor, { urlOf, head: transfer.after }, relative),
      ),
    ),
  );
  if (result.hookFailure)
    outer.context.report({
      type: "notice",
      message: `the revision has landed, but: ${result.hookFailure}`,
    });
  return landedAs(outer, transfer, result);
}

/** Asks the repository whether the revision of an interrupted transfer has landed. */
export function findLanded(outer: WorkingCopy, transfer: Transfer): Landed | undefined {
  const repository = outer.remotes.repository(outer.requireUrls()[0].id);
  const { session } = repository;
  const head = session.latestRevision();
  const target = transfer.action === "split" ? transfer.place : session.pathFromRoot();
  if (head <= transfer.after || !placeExists(repository, target, head)) return undefined;
  const found: CommitResult[] = [];
  session.at(urlOfPlace(repository, target), () =>
    readLog(session, { path: ROOT, from: head, to: transfer.after + 1 }, (logged) => {
      const { revision, properties } = logged;
      if (properties.get(RevisionProperty.commitId) !== transfer.id) return;
      const date = properties.get(RevisionProperty.date) ?? "";
      found.push({ revision, date, author: "", hookFailure: undefined });
    }),
  );
  return found[0] && landedAs(outer, transfer, found[0]);
}

/** Whether the revision of a transfer that has just failed is certain not to have landed. */
export function isRefused(outer: WorkingCopy, transfer: Transfer): boolean {
  try {
    return findLanded(outer, transfer) === undefined;
  } catch (error) {
    if (error instanceof FsvsError) return false;
    throw error;
  }
}
