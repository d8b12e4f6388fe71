/** Reads what changed in each URL, and applies that to the layers. Nothing is written. */
import type { Url } from "../../config/urls.ts";
import type { Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import {
  ancestorsOf,
  inTreeOrder,
  isWithin,
  nameOf,
  parentOf,
  type Path,
  ROOT,
  withinAny,
} from "../../model/path.ts";
import { changesBetween, NO_PROPERTIES } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { readRemoteChanges, type RemoteChanges } from "../../repo/incoming/remote-changes.ts";
import { type EntryOrigin, toEntries } from "../../repo/incoming/remote-entries.ts";
import type { RemoteNode } from "../../repo/incoming/remote-node.ts";
import type { Repository } from "../../repo/repository.ts";
import type { SpilledNodes, SpillRules } from "../../repo/incoming/spilled-nodes.ts";
import { isBookkeeping } from "../../svn/receive/incoming-nodes.ts";
import type { State } from "../../waa/state.ts";
import { type Identity, revisionOf, type UrlState, urlStateAt } from "../../waa/url-state.ts";
import { readIdentity } from "../../working-copy/identity/identity.ts";
import { Layers } from "../../working-copy/layers/layers.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { incomingAccounts, type IncomingTree } from "../snapshot/incoming-accounts.ts";
import { preferringTag, requireTree } from "../snapshot/overlaid-snapshot.ts";

export interface UrlTarget {
  readonly url: Url;
  readonly revision: RevisionSpec;
}

const NO_CHANGES: RemoteChanges = { nodes: [], deleted: [], absent: [] };

/**
 * Adds the directories whose properties are ahead of the base. The server compares with the base,
 * so it would miss a change that undoes ours.
 */
function withAheadDirectories(
  repository: Repository,
  layers: Layers,
  url: Url,
  state: UrlState,
  revision: number,
  changes: RemoteChanges,
): RemoteChanges {
  const nodes = new Map(changes.nodes.map((node) => [node.path, node]));
  const isGone = withinAny([...changes.deleted, ...changes.absent]);
  for (const path of state.aheadDirectories) {
    if (isGone(path) || (path !== ROOT && !layers.get(url.id, path))) continue;
    const stored = repository.session.directoryProperties(
      repository.names.storePath(path),
      revision,
    );
    const current = new Map([...stored].filter(([name]) => !isBookkeeping(name)));
    const properties = changesBetween(
      layers.get(url.id, path)?.properties ?? NO_PROPERTIES,
      current,
    );
    const node: RemoteNode = {
      path,
      isDirectory: true,
      added: false,
      properties,
      textChanged: false,
      md5: undefined,
      date: undefined,
    };
    nodes.set(path, node);
  }
  return { ...changes, nodes: inTreeOrder(nodes.values(), ({ path }) => path) };
}

/** Compares whole trees. This is needed when the layer's entries may not match its revision. */
function readWholeTree(
  repository: Repository,
  layers: Layers,
  url: Url,
  revision: number,
  spill: SpillRules | undefined,
): RemoteChanges {
  const changes = readRemoteChanges(
    repository,
    { revision: undefined },
    revision,
    undefined,
    spill,
  );
  const kinds = new Map(changes.nodes.map(({ path, isDirectory }) => [path, isDirectory]));
  const deleted = [...layers.within(url.id, [ROOT])]
    .filter(([path, { kind }]) => kinds.get(path) !== (kind === "directory"))
    .filter(
      ([path]) => kinds.get(parentOf(path)) && !changes.absent.some((top) => isWithin(path, top)),
    );
  return { ...changes, deleted: deleted.map(([path]) => path) };
}

/**
 * Whether a directory above an exception has become a file. libsvn cannot report such an exception.
 */
function hasLostParent(
  repository: Repository,
  { exceptions }: UrlState,
  revision: number,
): boolean {
  const parents = new Set([...exceptions.keys()].flatMap(ancestorsOf));
  parents.delete(ROOT);
  return [...parents].some((path) => repository.stat(path, revision)?.isDirectory === false);
}

function readChanges(
  wc: WorkingCopy,
  layers: Layers,
  url: Url,
  revision: number,
  spill: SpillRules | undefined,
): RemoteChanges {
  if (revision === 0) return { ...NO_CHANGES, deleted: [ROOT] };
  const state = wc.urlState(url);
  if (
    state.base === revision &&
    state.exceptions.size === 0 &&
    state.aheadDirectories.length === 0 &&
    !state.inexact
  ) {
    return NO_CHANGES;
  }
  const repository = wc.remotes.repository(url.id);
  // A layer's URL need not exist before its first commit.
  if (state.current === 0 && wc.urls.length > 1 && !repository.stat(ROOT, revision))
    return NO_CHANGES;
  if (!repository.require(ROOT, revision).isDirectory)
    throw new FsvsError(`${url.url} is a file, not a directory`);
  // A prune may have dropped the base.
  if (
    state.base === 0 ||
    state.inexact ||
    !repository.stat(ROOT, state.base) ||
    hasLostParent(repository, state, revision)
  )
    return readWholeTree(repository, layers, url, revision, spill);

  const knownNames = (directory: Path): Bytes[] =>
    [...layers.within(url.id, [directory]).keys()]
      .filter((path) => parentOf(path) === directory)
      .map(nameOf);
  const changes = readRemoteChanges(
    repository,
    { revision: state.base, exceptions: state.exceptions },
    revision,
    knownNames,
    spill,
  );
  return withAheadDirectories(repository, layers, url, state, revision, changes);
}

function resolveTarget(wc: WorkingCopy, { url, revision: spec }: UrlTarget): number {
  if (spec === 0) return 0;
  const revision = wc.remotes.repository(url.id).resolve(preferringTag(wc, spec));
  const expectsTree = wc.urlState(url).current > 0 || (revision > 0 && wc.urls.length === 1);
  if (expectsTree) requireTree(wc.remotes.repository(url.id), spec, revision);
  return revision;
}

function identityAt(wc: WorkingCopy, url: Url, revision: number): Identity | undefined {
  if (revision === 0) return undefined;
  const { identity } = wc.urlState(url);
  return identity?.revision === revision
    ? identity
    : readIdentity(wc.remotes.repository(url.id), revision);
}

/** The layers at their target revisions. */
export class Incoming {
  readonly layers: Layers;
  readonly urls: Map<number, UrlState>;
  /** The revision that each URL was asked for, in the order of the targets. */
  readonly revisions = new Map<Url, number>();
  readonly absent: Path[] = [];
  /** The contents of large new directories, which `layers` lacks. */
  spilled: { readonly nodes: SpilledNodes; readonly origin: EntryOrigin } | undefined;
  private readonly wc: WorkingCopy;
  private readonly before: Layers;
  private readonly specialTexts = new Map<number, ReadonlyMap<Path, Bytes>>();

  constructor(wc: WorkingCopy, state: State) {
    this.wc = wc;
    this.layers = new Layers(state, wc.urls);
    this.before = new Layers(state, wc.urls);
    this.urls = new Map(state.urls);
  }

  /** Asks each URL's repository what has changed, and applies that to its layer. */
  fetch(
    targets: readonly UrlTarget[],
    onRevision?: (url: Url, revision: number) => void,
    spill?: SpillRules,
  ): this {
    const { wc } = this;
    const trees = targets.map((target): IncomingTree & { target: Url } => {
      const { url } = target;
      const revision = resolveTarget(wc, target);
      this.revisions.set(url, revision);
      onRevision?.(url, revision);
      const changes = readChanges(wc, this.before, url, revision, spill);
      const propertiesOf = (path: Path) => this.before.get(url.id, path)?.properties;
      return { target: url, url: url.id, revision, changes, propertiesOf };
    });
    const rules = wc.remotes.restoreRules(incomingAccounts(wc, trees));
    for (const { target, url, revision, changes } of trees) {
      const unborn = changes === NO_CHANGES && wc.urlState(target).current === 0;
      const reached = unborn ? 0 : revision;
      this.urls.set(url, urlStateAt(target.url, reached, identityAt(wc, target, reached)));
      this.layers.remove(url, changes.deleted);
      if (changes.nodes.length > 0) {
        const previous = (path: Path) => this.before.get(url, path);
        const { entries, specialTexts } = toEntries(wc.remotes.repository(url), changes, {
          url,
          revision,
          rules,
          previous,
        });
        for (const [path, entry] of entries) this.layers.set(url, path, entry);
        this.specialTexts.set(url, specialTexts);
      }
      if (changes.spilled)
        this.spilled = { nodes: changes.spilled, origin: { url, revision, rules } };
      for (const path of changes.absent) {
        this.holdBack(target, path);
        this.absent.push(path);
      }
    }
    return this;
  }

  specialText(url: number, path: Path): Bytes | undefined {
    return this.specialTexts.get(url)?.get(path);
  }

  /** The revision from which to fetch a path of a layer. */
  revisionOf(url: number, path: Path): number {
    const state = this.urls.get(url);
    return state ? revisionOf(state, path) : 0;
  }

  /** Keeps a directory's old attributes, and has the next update read them again. */
  holdBackDirectory(path: Path, entry: Entry): void {
    const state = this.urls.get(entry.url);
    if (!state) return;
    this.layers.set(entry.url, path, entry);
    this.urls.set(entry.url, { ...state, aheadDirectories: [...state.aheadDirectories, path] });
  }

  /** Keeps a subtree of one URL at its old revision, so that the next update asks for it again. */
  holdBack(url: Url, top: Path): void {
    const [old, state] = [this.wc.urlState(url), this.urls.get(url.id)];
    if (!state || !this.revisions.has(url)) return;
    const held = this.before.get(url.id, top);
    if (held?.kind === "directory" || this.layers.get(url.id, top))
      this.layers.remove(url.id, [top]);
    const entries =
      held?.kind === "directory"
        ? this.before.within(url.id, [top])
        : held
          ? [[top, held] as const]
          : [];
    for (const [path, entry] of entries) this.layers.set(url.id, path, entry);
    const inner = [...old.exceptions].filter(([path]) => held && isWithin(path, top));
    const exceptions = new Map([
      ...state.exceptions,
      [top, held ? revisionOf(old, top) : null],
      ...inner,
    ]);
    // Keep the later witness, since a witness vouches only for revisions up to its own.
    const identity = old.current > state.current ? old.identity : state.identity;
    this.urls.set(url.id, { ...state, exceptions, identity });
  }
}

/**
 * Reads the changes of each URL. `onRevision` gets each URL's revision first. `spill` is only for a
 * working copy with one layer.
 */
export const fetchIncoming = (
  wc: WorkingCopy,
  targets: readonly UrlTarget[],
  onRevision?: (url: Url, revision: number) => void,
  spill?: SpillRules,
): Incoming => new Incoming(wc, wc.state).fetch(targets, onRevision, spill);
