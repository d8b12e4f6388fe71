/** Commits the steps of a history that its URL still lacks. */
import { currentProperties } from "../../model/entry.ts";
import { inContext } from "../../model/errors.ts";
import { ProgressCounter } from "../../model/events.ts";
import { cached } from "../../model/lazy.ts";
import { dotted, type Path, ROOT } from "../../model/path.ts";
import {
  applyChanges,
  guardsContent,
  guardsOf,
  NO_PROPERTIES,
  type Properties,
  Property,
  RevisionProperty,
  storesContent,
} from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { formatMode, formatTime } from "../../repo/metadata-properties.ts";
import { readTree } from "../../repo/incoming/remote-entries.ts";
import { ANY_REVISION, commitEdit } from "../../svn/commit-editor.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { findBase } from "../../sync/commit/send/transaction.ts";
import { randomHex } from "../../sys/process/process.ts";
import { causeOf, isOwnFile } from "../../working-copy/boundary/boundary.ts";
import { noteImport } from "../../working-copy/identity/unfinished-import.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { encodeGuardChanges } from "../../working-copy/secrets/guard-log.ts";
import type { Destination } from "./destination.ts";
import { DISK_PROPERTIES, DiskDetails } from "./disk-details.ts";
import { type GitCommit, isEmptyContent } from "./git/commits.ts";
import type { GitRepository } from "./git/repository.ts";
import { historyGuards } from "./guards.ts";
import { applyNodeChanges, type History, type Node, type NodeChanges, some } from "./history.ts";
import { RevisionWriter, type StoredChanges, type StoredNode } from "./revision-writer.ts";
import { requireSigning, sign } from "./signature.ts";

const OTHERS_MAY_READ = 0o004;
/** The settings of a working copy that its URL's directory records. */
const ROOT_SETTINGS: readonly Bytes[] = [Property.encrypt, Property.inner];
/** An import decides these anew for each version, and leaves any others as they are. */
const DECIDED: readonly Bytes[] = [
  ...DISK_PROPERTIES,
  Property.xattrs,
  ...[Property.commitPipe, Property.updatePipe, Property.store],
  ...[Property.originalMd5, Property.size, Property.name],
];

/** Reads what the URL holds. `tree` is that of the last imported commit, and has the contents. */
function readStored(
  { repository, last }: Destination,
  tree: ReadonlyMap<Path, Node>,
): Map<Path, StoredNode> {
  const nodes = last > 0 ? readTree(repository, [ROOT], last).nodes : [];
  return new Map(
    nodes.map(({ path, isDirectory, properties: sent }) => {
      const properties = applyChanges(NO_PROPERTIES, sent);
      const kind = isDirectory ? "directory" : properties.has(Property.special) ? "link" : "file";
      return [path, { kind, content: tree.get(path)?.content ?? "", properties }];
    }),
  );
}

/** Returns a test for what must not be stored, which names each such thing once. */
function exclusionTest(
  wc: LockedWorkingCopy,
  { steps }: History,
): (path: Path, node: Node) => boolean {
  const say = cached((message: Bytes) => wc.context.report({ type: "notice", message }));
  const isOutside = cached((path: Path): boolean => {
    const found = wc.boundary.exclusionAt(path);
    // What git has of a filesystem that is not mounted now still belongs to the history.
    if (found && (isOwnFile(found) || found.reason === "inner"))
      say(`${dotted(found.top)} is not imported: ${causeOf(found)}`);
    else if (path !== ROOT && wc.secrets.isPurged(path)) say("what was purged is not imported");
    else return false;
    return true;
  });
  const keys = new Set<string>();
  for (const { changes } of steps)
    for (const [path, node] of changes)
      if (node?.kind === "file" && wc.boundary.exclusionAt(path)?.reason === "key")
        keys.add(node.content);
  return (path, { content }) => {
    if (isOutside(path)) return true;
    if (!keys.has(content) || isEmptyContent(content)) return false;
    say(`${dotted(path)} is not imported: it is a copy of the key that decrypts the secrets`);
    return true;
  };
}

class Transfer {
  private readonly wc: LockedWorkingCopy;
  private readonly destination: Destination;
  private readonly stored: Map<Path, StoredNode>;
  private readonly writer: RevisionWriter;
  private readonly disk: DiskDetails;
  private readonly guardsFor: (path: Path) => Properties;
  private readonly isExcluded: (path: Path, node: Node) => boolean;

  constructor(
    wc: LockedWorkingCopy,
    git: GitRepository,
    history: History,
    destination: Destination,
    stored: Map<Path, StoredNode>,
  ) {
    this.wc = wc;
    this.destination = destination;
    this.stored = stored;
    this.writer = new RevisionWriter(wc, git, destination.repository, stored);
    this.disk = new DiskDetails(wc, git, history);
    const guardsFor = historyGuards(wc, history);
    const earlier = new Map(stored);
    // A path keeps the pipe that an earlier run gave it.
    this.guardsFor = cached((path) => {
      const guards = guardsFor(path);
      if (guards.size > 0 || wc.memory.isReleased(path)) return guards;
      return guardsOf(earlier.get(path)?.properties ?? NO_PROPERTIES);
    });
    this.isExcluded = exclusionTest(wc, history);
  }

  get bytes(): number {
    return this.writer.bytes;
  }

  /** Runs the checks that can stop the import, so that it fails before its first revision. */
  check(allChanges: readonly NodeChanges[]): void {
    const { wc, stored } = this;
    const { remotes, context } = wc;
    const { groups } = wc.rules();
    remotes.approveLocal(wc.secrets.encryption());
    for (const { pattern } of groups.uses) remotes.approveLocal(groups.guardsOf(pattern.group));
    const [inClear, tooLate] = [new Set<Path>(), new Set<Path>()];
    for (const changes of allChanges) {
      for (const [path, node] of changes) {
        if (node?.kind !== "file" || this.isExcluded(path, node)) continue;
        const [guards, old] = [this.guardsFor(path), stored.get(path)];
        if (storesContent(guards)) remotes.requireApproval(path, guards, Property.commitPipe);
        if (guards.size === 0 && !(node.mode & OTHERS_MAY_READ)) inClear.add(path);
        if (guards.size > 0 && old?.kind === "file" && !guardsContent(old.properties))
          tooLate.add(path);
      }
    }
    const { url } = this.destination.url;
    if (inClear.size > 0 && !isLocalUrl(url)) {
      context.warnings.warn(
        "secret-in-clear",
        `files that are not world-readable are sent unencrypted to ${url}: ` +
          `${some([...inClear].map(dotted))}; to encrypt such files with age, run "fsvs encrypt" first`,
      );
    }
    if (tooLate.size === 0) return;
    const message = `the revisions of an earlier import still hold ${counted(tooLate.size, "private file")} in clear: ${some([...tooLate].map(dotted))}`;
    context.report({ type: "notice", message });
  }

  private storedNode(path: Path, node: Node, step: number, time: bigint): StoredNode {
    const { kind, content, owner, group, mode } = node;
    const found = this.stored.get(path);
    const old = found?.kind === kind ? found : undefined;
    const before = [...(old?.properties ?? [])];
    const details =
      this.disk.ofLastVersion(path, step) ??
      (old?.content === content ? before.filter(([name]) => DISK_PROPERTIES.includes(name)) : []);
    const xattrs = this.disk.xattrsOf(path, node, step) ?? old?.properties.get(Property.xattrs);
    const properties = new Map<Bytes, Bytes>([
      ...before.filter(([name]) => !DECIDED.includes(name)),
      [Property.owner, owner],
      [Property.group, group],
      kind === "link" ? [Property.special, "*"] : [Property.mode, formatMode(mode)],
      [Property.mtime, formatTime(time)],
      ...details,
      ...(kind === "file" ? this.guardsFor(path) : []),
    ]);
    if (xattrs) properties.set(Property.xattrs, xattrs);
    for (const [name, value] of path === ROOT ? currentProperties(this.wc.entries.root) : [])
      if (ROOT_SETTINGS.includes(name)) properties.set(name, value);
    return { kind, content, properties };
  }

  private revisionProperties(commit: GitCommit, changes: StoredChanges): Properties {
    const properties = new Map<Bytes, Bytes>([
      [RevisionProperty.log, commit.message],
      [RevisionProperty.commitId, randomHex(16)],
      [RevisionProperty.gitCommit, commit.id],
      [RevisionProperty.gitAuthor, `${commit.author} <${commit.email}>`],
    ]);
    const lostGuards = new Map<Path, Properties>();
    for (const [path, node] of changes) {
      const guards = guardsOf(this.stored.get(path)?.properties ?? NO_PROPERTIES);
      if (node?.kind !== "file" && guards.size > 0) lostGuards.set(path, guards);
    }
    if (lostGuards.size === 0) return properties;
    return properties.set(RevisionProperty.guards, encodeGuardChanges(lostGuards));
  }

  /** Returns the new revision. `base` is the URL's last one. */
  commit(commit: GitCommit, step: number, nodes: NodeChanges, base: number): number {
    const { repository } = this.destination;
    const { session } = repository;
    const changes = new Map<Path, StoredNode | null>();
    for (const [path, node] of nodes) {
      const isWanted = node !== null && !this.isExcluded(path, node);
      const wanted = isWanted ? this.storedNode(path, node, step, commit.time) : null;
      if (this.writer.differs(path, wanted)) changes.set(path, wanted);
    }
    const head = repository.prepareCommit();
    const { url, missing } =
      base > 0 ? { url: session.url, missing: ROOT } : findBase(repository, head, true);
    const properties = this.revisionProperties(commit, changes);
    const { revision } = session.at(url, () =>
      commitEdit(session, properties, base > 0 ? base : ANY_REVISION, (editor) =>
        this.writer.send(editor, changes, commit.renames, { base, newBase: missing }),
      ),
    );
    sign(repository, revision, commit);
    return revision;
  }
}

/** Returns the revision that each commit became. */
export function transferHistory(
  wc: LockedWorkingCopy,
  git: GitRepository,
  history: History,
  destination: Destination,
): Map<string, number> {
  const { done, repository } = destination;
  const steps = history.steps.slice(done);
  const revisions = new Map<string, number>();
  if (!steps[0]) return revisions;
  const tree = new Map<Path, Node>();
  for (const { changes } of history.steps.slice(0, done)) applyNodeChanges(tree, changes);
  const stored = readStored(destination, tree);
  // The URL may know that it is encrypted while this machine does not.
  if (stored.get(ROOT)?.properties.has(Property.encrypt)) {
    const { root } = wc.entries;
    const properties = new Map(root.properties).set(Property.encrypt, "*");
    wc.preview(new Map([[ROOT, { ...root, properties }]]));
  }

  // Compare the whole tree once, since the guards and the disk may have changed since the last run.
  applyNodeChanges(tree, steps[0].changes);
  const whole = new Map([...Array.from(stored.keys(), (path) => [path, null] as const), ...tree]);
  const changesOf = (index: number, own: NodeChanges): NodeChanges => (index === 0 ? whole : own);
  const transfer = new Transfer(wc, git, history, destination, stored);
  transfer.check(steps.map(({ changes }, index) => changesOf(index, changes)));
  requireSigning(repository);
  noteImport(wc.location, destination.url, history.source);

  const progress = new ProgressCounter(wc.context.report, steps.length);
  let base = destination.last;
  for (const [index, { commit, changes }] of steps.entries()) {
    const before = transfer.bytes;
    base = inContext(`cannot import commit ${commit.id.slice(0, 12)}`, () =>
      transfer.commit(commit, done + index, changesOf(index, changes), base),
    );
    revisions.set(commit.id, base);
    progress.add(1, transfer.bytes - before);
  }
  return revisions;
}
