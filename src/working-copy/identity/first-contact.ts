/**
 * An entry list from an older release, or from FSVS 1.2, does not say which history it belongs to.
 * So before it gets a witness, its entries are compared with the repository once.
 */
import { fromBuffer } from "../../model/text/bytes.ts";
import { type Entry, NO_MD5 } from "../../model/entry.ts";
import { MAX_SPECIAL_BYTES } from "../../model/limits.ts";
import { dotted, type Path, ROOT, withinAny } from "../../model/path.ts";
import {
  applyChanges,
  isStoredAsIs,
  NO_PROPERTIES,
  type Properties,
  Property,
  RevisionProperty,
} from "../../model/properties.ts";
import type { Repository } from "../../repo/repository.ts";
import { Observation } from "../../scan/observation.ts";
import type { IncomingNode } from "../../svn/receive/incoming-nodes.ts";
import { readLog } from "../../svn/log.ts";
import { receiveDifference } from "../../svn/receive/report.ts";
import { Layers } from "../layers/layers.ts";
import type { WorkingCopy } from "../working-copy.ts";
import { Md5, md5Of } from "../../sys/libraries/hash.ts";
import { userId } from "../../sys/process/process.ts";
import { type Identity, revisionOf, type UrlState } from "../../waa/url-state.ts";
import { mismatch, readIdentity, requireRevision } from "./identity.ts";

const PERMISSION_BITS = 0o777;

/**
 * Whether a prune has dropped a revision up to `base`. Only a pruned revision has no
 * property but its date.
 */
function wasPruned({ session }: Repository, base: number): boolean {
  let found = false;
  session.at(session.rootUrl(), () =>
    readLog(session, { path: ROOT, from: base, to: 1 }, ({ properties }) => {
      found ||= properties.size === 1 && properties.has(RevisionProperty.date);
    }),
  );
  return found;
}

class Comparison {
  /** The entries that did not match, and need a closer look. */
  readonly suspects = new Map<Path, Entry>();
  /** A path that certainly differs in the repository. */
  different: Path | undefined;
  private readonly repository: Repository;
  private readonly state: UrlState;
  private readonly entries: ReadonlyMap<Path, Entry>;
  private readonly unseen: Map<Path, Entry>;
  private readonly excepted: (path: Path) => boolean;

  constructor(repository: Repository, state: UrlState, entries: ReadonlyMap<Path, Entry>) {
    this.entries = entries;
    this.repository = repository;
    this.state = state;
    this.excepted = withinAny(state.exceptions.keys());
    this.unseen = new Map(
      Array.from(entries, ([path, entry]) => [repository.names.storePath(path), entry]),
    );
  }

  run(): this {
    const { entries, repository, state } = this;
    const revisions = new Set([state.base, ...state.exceptions.values()]);
    for (const revision of revisions) if (revision) this.compareRevision(revision);
    for (const [path, entry] of entries)
      if (path !== ROOT && this.unseen.has(repository.names.storePath(path)))
        this.suspects.set(path, entry);
    return this;
  }

  private compareRevision(revision: number): void {
    const { repository, state } = this;
    const { names, session } = repository;
    if (!repository.stat(ROOT, revision)) return;
    const parts = [...state.exceptions].filter(([, at]) => at === revision);
    const have =
      revision === state.base
        ? { revision: undefined }
        : { revision, exceptions: new Map(parts.map(([path]) => [names.storePath(path), null])) };
    const hidden: Path[] = [];
    receiveDifference(session, have, revision, {
      node: (node) => {
        const path = names.displayPath(node.path);
        if (node.added && path !== ROOT && revisionOf(state, path) === revision)
          this.compare(path, node);
      },
      absent: (path) => hidden.push(path),
    });
    const isHidden = withinAny(hidden);
    if (hidden.length > 0)
      for (const path of this.unseen.keys()) if (isHidden(path)) this.unseen.delete(path);
  }

  private compare(path: Path, node: IncomingNode): void {
    const entry = this.unseen.get(node.path);
    this.unseen.delete(node.path);
    // FSVS 1.2 moves its revision past other people's changes, so it may lack what they added.
    if (!entry) {
      if (!this.state.inexact && !this.excepted(path)) this.different ??= path;
      return;
    }
    const properties = applyChanges(NO_PROPERTIES, node.properties);
    const hasText = (entry.kind === "file" || entry.kind === "link") && entry.md5 !== NO_MD5;
    const otherText =
      hasText &&
      isStoredAsIs(properties) &&
      isStoredAsIs(entry.properties) &&
      entry.md5 !== node.md5;
    if (node.isDirectory !== (entry.kind === "directory") || otherText)
      this.suspects.set(path, entry);
    else if (this.isExact(path) && describesOtherFile(entry, properties)) this.different ??= path;
  }

  /** Whether the entry must have the very properties of its revision. */
  private isExact(path: Path): boolean {
    return !this.state.inexact && !this.state.aheadDirectories.includes(path);
  }
}

/**
 * Whether the stored digest or mode contradicts the entry. Modes are compared only for root, since
 * other users may have failed to restore them.
 */
function describesOtherFile(entry: Entry, stored: Properties): boolean {
  const [recorded, found] = [entry.properties, stored].map((set) => set.get(Property.originalMd5));
  if (recorded !== undefined && recorded !== found) return true;
  const mode = parseInt(stored.get(Property.mode) ?? "", 8);
  const comparable =
    userId() === 0 && entry.kind !== "link" && !stored.has(Property.install) && mode >= 0;
  return comparable && ((mode ^ entry.metadata.mode) & PERMISSION_BITS) !== 0;
}

function isStoredAt(repository: Repository, path: Path, entry: Entry, revision: number): boolean {
  const node = repository.stat(path, revision);
  if (node?.isDirectory !== (entry.kind === "directory")) return false;
  if (entry.kind !== "file" && entry.kind !== "link") return true;
  const md5 = new Md5();
  let linkText = "";
  const properties = repository.session.getFile(
    repository.names.storePath(path),
    revision,
    (chunk) => {
      if (entry.kind === "file") md5.update(chunk);
      else linkText = (linkText + fromBuffer(chunk)).slice(0, MAX_SPECIAL_BYTES);
    },
  );
  const stored = entry.kind === "file" ? md5.hex() : md5Of(repository.names.restoreText(linkText));
  return stored === entry.md5 || !isStoredAsIs(properties);
}

/** Throws unless the entries match the repository, and returns its identity. */
export function checkEntries(
  wc: WorkingCopy,
  id: number,
  repository: Repository,
  state: UrlState,
): Identity {
  const { base, current, inexact } = state;
  requireRevision(repository, current);
  const head = repository.session.latestRevision();
  if (
    base > 0 &&
    !repository.stat(ROOT, base) &&
    repository.stat(ROOT, head) &&
    wasPruned(repository, base)
  )
    return readIdentity(repository, current);

  const entries = new Layers(wc.state, wc.urls).within(id, [ROOT]);
  const { different, suspects } = new Comparison(repository, state, entries).run();
  const isExplained = ([path, entry]: [Path, Entry]): boolean => {
    const revision = inexact && entry.revision > 0 ? entry.revision : revisionOf(state, path);
    if (revision <= head && isStoredAt(repository, path, entry, revision)) return true;
    // After a merge, FSVS 1.2 keeps the digest of the old base.
    const merged = inexact && entry.kind === "file" && repository.stat(path, base);
    return (
      Boolean(merged) &&
      (entry.conflict !== undefined || !Observation.of(wc.tree, path)?.holds(entry))
    );
  };
  const path = different ?? [...suspects].find((suspect) => !isExplained(suspect))?.[0];
  if (path === undefined) return readIdentity(repository, current);
  throw mismatch(
    repository.url,
    `its revision ${revisionOf(state, path) || current} differs from the entry list at ${dotted(path)}`,
  );
}
