/** Visits the nodes of one revision, or every version that any revision stored. */
import type { Url } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import {
  ancestorsOf,
  dotted,
  inScopes,
  inTreeOrder,
  parentOf,
  type Path,
  ROOT,
  type Scope,
  topmost,
} from "../../model/path.ts";
import { Property, RevisionProperty, TAG_PREFIX } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { readSpecialTexts } from "../../repo/incoming/remote-changes.ts";
import { readTree } from "../../repo/incoming/remote-entries.ts";
import type { RemoteNode } from "../../repo/incoming/remote-node.ts";
import type { Repository } from "../../repo/repository.ts";
import { readLog } from "../../svn/log.ts";
import type { NodeInfo } from "../../svn/session.ts";
import { resolveForUrls } from "../../sync/snapshot/overlaid-snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { changesOf, pathsWithin } from "../diff/tracked-tree.ts";
import { partsAt } from "../former-parts.ts";
import { type Lookups, StoredNode } from "./stored-node.ts";

export interface Search {
  /** The URL to search. By default, all URLs are searched as an overlay. */
  readonly url: Url | undefined;
  readonly scopes: readonly Scope[];
}

/** Up to this many nodes of a revision are looked up one by one; for more, the tree is listed. */
const FEW_NODES = 16;

/** The log messages by revision, the latest first. */
function readMessages({ session }: Repository, from: number, stopOnCopy = false) {
  const messages = new Map<number, Bytes>();
  readLog(session, { path: ROOT, from, to: 0, stopOnCopy }, ({ revision, properties }) =>
    messages.set(revision, properties.get(RevisionProperty.log) ?? ""),
  );
  return messages;
}

function listInfos(repository: Repository, tops: readonly Path[], revision: number) {
  const { session, names } = repository;
  const infos = new Map<Path, NodeInfo>();
  for (const top of topmost(tops)) {
    const node = repository.stat(top, revision);
    if (node) infos.set(names.storePath(top), node);
    if (node?.isDirectory)
      session.listTree(names.storePath(top), revision, (path, info) => infos.set(path, info));
  }
  return (path: Path): NodeInfo | undefined => infos.get(names.storePath(path));
}

function lookupsFor(
  repository: Repository,
  revision: number,
  tops: readonly Path[],
  nodes: readonly RemoteNode[],
  all: () => Iterable<RemoteNode>,
): Omit<Lookups, "message"> {
  const infos = lazy(() => listInfos(repository, tops, revision));
  const texts = lazy(() => {
    const special = nodes.filter(
      (node) => !node.isDirectory && node.properties.get(Property.special),
    );
    const paths = special.map(({ path }) => path);
    return readSpecialTexts(repository, paths, revision);
  });
  const parents = lazy(
    () => new Set(Array.from(all(), ({ path }) => (path === ROOT ? undefined : parentOf(path)))),
  );
  return {
    size: (path) => infos()(path)?.size,
    changedIn: (path) => infos()(path)?.changedIn,
    specialText: (path) => texts().get(path),
    hasChildren: (path) => parents().has(path),
  };
}

/** The nodes in tree order. It takes one request for each URL, and fetches no content. */
export function nodesAt(
  wc: WorkingCopy,
  { url, scopes }: Search,
  spec: RevisionSpec,
): StoredNode[] {
  const revisions = url
    ? new Map([[url.id, wc.remotes.repository(url.id).resolve(spec)]])
    : resolveForUrls(wc, spec);
  const paths = scopes.map(({ path }) => path);
  const unseen = new Set(paths);
  const layers = [...revisions].flatMap(([id, revision]) => {
    for (const path of paths)
      if (wc.remotes.past.has({ url: id, path, revision })) unseen.delete(path);
    return partsAt(wc, id, revision, paths).map(({ repository, tops, there, here }) => {
      const stored = readTree(repository, tops, revision).nodes;
      const nodes = stored.flatMap((node) => {
        const path = here(node.path);
        if (path === undefined) return [];
        return path === node.path ? node : { ...node, path };
      });
      const messages = lazy(() => readMessages(repository, revision));
      const usual = lookupsFor(repository, revision, tops, stored, () => stored);
      const lookups: Lookups = {
        size: (path) => usual.size(there(path)),
        changedIn: (path) => usual.changedIn(there(path)),
        specialText: (path) => usual.specialText(there(path)),
        hasChildren: (path) => usual.hasChildren(there(path)),
        message: (number) => messages().get(number),
      };
      return { id, nodes, lookups };
    });
  });
  const [missing] = unseen;
  const [highest] = revisions.values();
  if (missing !== undefined)
    throw new FsvsError(`${dotted(missing)} does not exist in revision ${highest}`);

  const higher = new Map<Path, RemoteNode>();
  const isCovered = (path: Path): boolean =>
    higher.size > 0 &&
    (higher.has(path) || ancestorsOf(path).some((at) => higher.get(at)?.isDirectory === false));
  const found = layers.flatMap(({ id, nodes, lookups }, index) => {
    const visible = nodes.filter(({ path }) => inScopes(path, scopes) && !isCovered(path));
    if (index < layers.length - 1) for (const node of visible) higher.set(node.path, node);
    return visible.map((node) => new StoredNode(node, id, lookups));
  });
  return layers.length > 1 ? inTreeOrder(found, ({ path }) => path) : found;
}

/** Brings `tree` to a revision, and returns the nodes that are new or changed in it. */
function advance(
  repository: Repository,
  tree: Map<Path, RemoteNode>,
  from: number | undefined,
  to: number,
): RemoteNode[] {
  const { nodes, deleted } = changesOf(repository, tree, from, to);
  for (const path of pathsWithin(tree, deleted, (node) => node.isDirectory)) tree.delete(path);
  return nodes.flatMap((node) => {
    const old = tree.get(node.path);
    const touched = [...node.properties.keys()].some((name) => !name.startsWith(TAG_PREFIX));
    if (old && !node.textChanged && !touched) return [];
    const properties = new Map([...(old?.properties ?? []), ...node.properties]);
    const whole = { ...node, properties, md5: node.md5 ?? old?.md5 };
    tree.set(node.path, whole);
    return [whole];
  });
}

function visitUrl(
  repository: Repository,
  id: number,
  scopes: readonly Scope[],
  visit: (node: StoredNode) => void,
): void {
  const head = repository.session.latestRevision();
  if (!repository.stat(ROOT, head)) return;
  const messages = readMessages(repository, head, true);
  const tree = new Map<Path, RemoteNode>();
  const tops = scopes.map(({ path }) => path);
  let previous: number | undefined;
  for (const revision of [...messages.keys()].reverse()) {
    const nodes = advance(repository, tree, previous, revision).filter(({ path }) =>
      inScopes(path, scopes),
    );
    const usual = lookupsFor(repository, revision, tops, nodes, () => tree.values());
    const lookups: Lookups = {
      ...usual,
      size: (path) =>
        nodes.length > FEW_NODES ? usual.size(path) : repository.stat(path, revision)?.size,
      changedIn: () => revision,
      message: (number) => messages.get(number),
    };
    for (const node of nodes) visit(new StoredNode(node, id, lookups));
    previous = revision;
  }
}

/**
 * Visits the versions oldest first, with one request for each revision. A node is valid only during
 * its visit.
 */
export function visitAllVersions(
  wc: WorkingCopy,
  { url, scopes }: Search,
  visit: (node: StoredNode) => void,
): void {
  const unseen = new Set(scopes.map(({ path }) => path));
  for (const { id } of url ? [url] : wc.requireUrls()) {
    visitUrl(wc.remotes.repository(id), id, scopes, (node) => {
      unseen.delete(node.path);
      visit(node);
    });
  }
  const [missing] = unseen;
  if (missing !== undefined)
    throw new FsvsError(`${dotted(missing)} does not exist in any revision`);
}
