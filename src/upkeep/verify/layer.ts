/** Compares the entries of one URL with the revisions that they come from. */
import type { Url } from "../../config/urls.ts";
import { Outline, type Part } from "../../export/outline.ts";
import type { Entry } from "../../model/entry.ts";
import type { ProgressCounter } from "../../model/events.ts";
import type { Metadata } from "../../model/metadata.ts";
import { type Path, ROOT, sortPaths, withinAny } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { applyMetadata, type MetadataRules } from "../../repo/metadata-properties.ts";
import { readTree, toEntries } from "../../repo/incoming/remote-entries.ts";
import type { RemoteNode } from "../../repo/incoming/remote-node.ts";
import type { Repository } from "../../repo/repository.ts";
import { revisionOf, type UrlState } from "../../waa/url-state.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Checklist } from "./checklist.ts";
import { ContentReader, hasKnownDigest, hasOtherContent, type StoredFile } from "./content.ts";
import { damageIn, locateDamage, reportDamage } from "./damage.ts";
import { kindDifferences, metadataDifferences, propertyDifferences } from "./differences.ts";
import type { Finding, Verification } from "./findings.ts";

/** Up to this many entries of one revision are asked for by name; more are read in parts. */
const NAMED_ENTRIES = 2000;

export interface Comparison extends Verification {
  readonly wc: WorkingCopy;
  readonly list: Checklist;
  readonly progress: ProgressCounter;
  /** The id of the user who owns the working copy's state. */
  readonly stateOwner: number;
  /** Returns the hint for repairing a list that disagrees with the repository. */
  readonly rebuildHint: () => Bytes;
}

export class LayerCheck {
  private readonly run: Comparison;
  private readonly url: Url;
  private readonly state: UrlState;
  private readonly repository: Repository;
  /** Whether the working copy knowingly lacks a path, as it was deleted here or never fetched. */
  private readonly isLeftOut: (path: Path) => boolean;
  private readonly ahead: ReadonlySet<Path>;
  /** These revisions were reported as a whole, so their entries are not reported again. */
  private readonly unreadable = new Set<number>();
  private readonly forbidden: Path[] = [];

  constructor(run: Comparison, url: Url, repository: Repository) {
    this.run = run;
    this.url = url;
    this.state = run.wc.urlState(url);
    this.repository = repository;
    const { exceptions, aheadDirectories } = this.state;
    this.isLeftOut = withinAny([...exceptions.keys()].filter((at) => exceptions.get(at) === null));
    this.ahead = new Set(aheadDirectories);
  }

  private tell(path: Path, finding: Pick<Finding, "problem" | "message" | "hint">): void {
    const revision = revisionOf(this.state, path);
    this.run.found({ url: this.url.url, path, revision, ...finding });
  }

  private skipOutdated(path: Path, message: Bytes): void {
    this.tell(path, {
      problem: "skipped",
      message,
      hint: `run "fsvs update ${this.run.directory}"`,
    });
  }

  /** FSVS 1.2 moves a URL's revision past other people's commits, so its list may just be older. */
  private isOutdated(path: Path, listed: Entry | undefined): boolean {
    if (!this.state.inexact) return false;
    if (!listed) return true;
    const node = this.repository.stat(path, revisionOf(this.state, path));
    if (node) return node.changedIn > listed.revision;
    return this.repository.stat(path, listed.revision) !== undefined;
  }

  private mismatch(
    problem: Finding["problem"],
    path: Path,
    listed: Entry | undefined,
    message: Bytes,
  ): void {
    if (this.isOutdated(path, listed))
      this.skipOutdated(path, "the list from FSVS 1.2 is older than its revision");
    else this.tell(path, { problem, message, hint: this.run.rebuildHint() });
  }

  private differences(node: RemoteNode, file: StoredFile): Bytes[] {
    const { listed, stored } = file;
    const kind = kindDifferences(listed, stored);
    if (listed.kind !== stored.kind) return kind;
    if (this.ahead.has(node.path)) {
      this.skipOutdated(node.path, "the directory's own attributes are of no single revision");
      return [];
    }
    const properties = propertyDifferences(listed, stored, this.state);
    // The entry describes what the install command left on disk, so compare only properties.
    if (listed.kind === "file" && stored.properties.has(Property.install)) return properties;
    // Start from the listed metadata, so that a field which the node lacks always matches.
    const rules = this.run.wc.remotes.metadataRules();
    const read = (by: MetadataRules): Metadata =>
      applyMetadata(listed.metadata, listed.kind, node.path, node.properties, by);
    const [byNumber, mapped] = [read({ ...rules, accounts: undefined }), read(rules)];
    return [
      ...kind,
      ...(listed.kind === "file" && hasOtherContent(file) ? ["content"] : []),
      ...metadataDifferences(listed, { byNumber, mapped }, this.run.stateOwner),
      ...properties,
    ];
  }

  private checkPart(part: Pick<Part, "nodes" | "tops">, revision: number): void {
    const { wc, list, totals, progress, isSampled } = this.run;
    const nodes = part.nodes.filter(({ path }) => revisionOf(this.state, path) === revision);
    const origin = { url: this.url.id, revision, rules: wc.remotes.metadataRules() };
    const { entries } = toEntries(this.repository, { nodes, deleted: [], absent: [] }, origin);
    const files = new Map<Path, StoredFile>();
    let isWhole = nodes.length === part.nodes.length;
    for (const node of nodes) {
      const { path } = node;
      const [listed, stored] = [list.take(this.url.id, path), entries.get(path)];
      if (!listed || !stored) {
        if (path !== ROOT && !this.isLeftOut(path))
          this.mismatch("extra", path, undefined, `is in revision ${revision}, but is not listed`);
        isWhole &&= path === ROOT;
        continue;
      }
      totals.entries++;
      const file = { listed, stored, textMd5: node.md5 };
      const differences = this.differences(node, file).join(", ");
      if (differences !== "")
        this.mismatch(
          "different",
          path,
          listed,
          `differs from revision ${revision}: ${differences}`,
        );
      if (stored.kind !== "file") continue;
      if (isSampled() || !hasKnownDigest(file)) files.set(path, file);
      else isWhole = false;
    }
    const reader = new ContentReader(wc, totals, progress);
    const verdicts = reader.read(this.repository, revision, files, isWhole ? part.tops : undefined);
    for (const [path, verdict] of verdicts) this.tell(path, verdict);
    progress.add(nodes.length, 0);
  }

  private checkRevision(revision: number, tops: readonly Path[]): void {
    const { repository, run } = this;
    if (!repository.stat(ROOT, revision)) {
      this.unreadable.add(revision);
      // Opening the repository showed that it lost no revision, so the URL must have been pruned.
      return this.tell(ROOT, {
        problem: "missing",
        message: `${this.url.url} is no longer in revision ${revision}`,
        hint: `run "fsvs update ${run.directory}"`,
      });
    }
    const size = tops.reduce((sum, top) => sum + run.list.sizeAt(top), 0);
    if (!tops.includes(ROOT) && size <= NAMED_ENTRIES) {
      const stored = tops.filter((top) => repository.stat(top, revision));
      if (stored.length === 0) return;
      const { nodes, absent } = readTree(repository, stored, revision);
      this.forbidden.push(...absent);
      return this.checkPart({ tops: stored, nodes: nodes.filter(({ added }) => added) }, revision);
    }
    const outline = Outline.read(repository, revision, () => undefined);
    for (const stored of outline.absent) this.forbidden.push(repository.names.displayPath(stored));
    for (const part of outline.parts()) this.checkPart(part, revision);
  }

  /** Compares everything that the repository has with the list. */
  checkStored(): void {
    const { url } = this.url;
    const topsByRevision = new Map([[this.state.base, [ROOT]]]);
    for (const [path, revision] of this.state.exceptions) {
      if (revision === null) continue;
      const tops = topsByRevision.get(revision) ?? [];
      tops.push(path);
      topsByRevision.set(revision, tops);
    }
    topsByRevision.delete(0);
    for (const [revision, tops] of topsByRevision) {
      const cause = damageIn(url, () => this.checkRevision(revision, sortPaths(tops)));
      if (cause === undefined) continue;
      this.unreadable.add(revision);
      this.repository.session.close();
      if (locateDamage(this.run, this.repository, revision) === 0)
        reportDamage(this.run, { url, revision }, `revision ${revision} of ${url}: ${cause}`);
    }
    for (const path of new Set(this.forbidden)) {
      if (this.run.list.sizeAt(path) === 0)
        this.tell(path, { problem: "skipped", message: "access rules on the server hide it" });
    }
  }

  /** Reports a listed entry of this URL that `checkStored` did not find in the repository. */
  reportNotStored(path: Path, listed: Entry): void {
    const revision = revisionOf(this.state, path);
    if (this.unreadable.has(revision)) return;
    if (!withinAny(this.forbidden)(path))
      return this.mismatch(
        "missing",
        path,
        listed,
        `is listed, but is not in revision ${revision}`,
      );
    this.tell(path, {
      problem: "unchecked",
      message: "access rules on the server hide it",
      hint: "log in as another user with the option author, or have the server's rules changed",
    });
  }
}
