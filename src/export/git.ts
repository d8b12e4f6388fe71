/** Writes a URL's history as a stream for `git fast-import`. A commit's mark is its revision. */
import { changesOf, pathsWithin } from "../history/diff/tracked-tree.ts";
import { type Entry, lacksContent } from "../model/entry.ts";
import { cached } from "../model/lazy.ts";
import { SECOND } from "../model/metadata.ts";
import { dotted, parentOf, type Path, ROOT } from "../model/path.ts";
import { Property, RevisionProperty } from "../model/properties.ts";
import { isTagName } from "../model/revision.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { parseTime } from "../repo/metadata-properties.ts";
import type { RemoteNode } from "../repo/incoming/remote-node.ts";
import { linkTarget } from "../repo/special.ts";
import { Spool } from "../sys/filesystem/temporary/spool.ts";
import { withTargetTree } from "../working-copy/target-tree.ts";
import { gitRefusal } from "./git-names.ts";
import { ExportSource, type Output } from "./source.ts";
import { type LoggedRevision, type UrlPeriod, urlPeriodsOf } from "./url-history.ts";

const BRANCH = "refs/heads/main";
const ILLEGAL_REF = /\.\.|\.$|\.lock$/;

const data = (text: Bytes): Bytes => `data ${text.length}\n${text}\n`;

const octalEscape = (byte: Bytes): Bytes => `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;

const quoted = (path: Path): Bytes => `"${path.replace(/["\\\0-\x1f]/g, octalEscape)}"`;

function modeOf({ kind, metadata }: Entry): string {
  if (kind === "link") return "120000";
  return metadata.mode & 0o100 ? "100755" : "100644";
}

function commitHeader({ revision, properties }: LoggedRevision): Bytes {
  const word = (name: string): Bytes => (properties.get(name) ?? "").replace(/[<>\0-\x1f]/g, "");
  const author = word(RevisionProperty.author) || "unknown";
  const host = word(RevisionProperty.host);
  const address = host === "" || author.includes("@") ? author : `${author}@${host}`;
  const time = parseTime(word(RevisionProperty.date)) ?? 0n;
  return (
    `commit ${BRANCH}\nmark :${revision}\n` +
    `committer ${author} <${address}> ${time < 0n ? 0n : time / SECOND} +0000\n` +
    data(properties.get(RevisionProperty.log) ?? "")
  );
}

class GitWriter {
  private readonly output: Output;
  private readonly spool = new Spool();
  /** The tree as of the last commit, and the mark of each blob in it. */
  private readonly entries = new Map<Path, Entry>();
  private readonly blobs = new Map<Path, number>();
  private readonly plainEntries = new Map<string, Entry>();
  /** The paths already reported as left out, so that each is reported only once. */
  private readonly mentioned = new Set<Path>();
  private readonly isRefusedDirectory: (path: Path) => boolean = cached(
    (path) =>
      path !== ROOT &&
      (gitRefusal(path, "directory") !== undefined || this.isRefusedDirectory(parentOf(path))),
  );
  private lastMark: number;

  constructor(output: Output, lastRevision: number) {
    this.output = output;
    this.lastMark = lastRevision;
  }

  private beginBlob(path: Path): void {
    this.blobs.set(path, ++this.lastMark);
    this.output.write(`blob\nmark :${this.lastMark}\n`);
  }

  /** To save memory, entries without properties share one object for each kind and mode. */
  private remember(path: Path, entry: Entry): void {
    if (entry.properties.size > 0) return void this.entries.set(path, entry);
    const key = `${entry.kind} ${entry.metadata.mode}`;
    const shared = this.plainEntries.get(key) ?? entry;
    this.plainEntries.set(key, shared);
    this.entries.set(path, shared);
  }

  private forget(tops: readonly Path[]): void {
    for (const path of pathsWithin(this.entries, tops, ({ kind }) => kind === "directory")) {
      this.entries.delete(path);
      this.blobs.delete(path);
    }
  }

  private fitsGit(source: ExportSource, path: Path, entry: Entry): boolean {
    if (this.isRefusedDirectory(parentOf(path))) return false;
    const refusal = gitRefusal(path, entry.kind);
    if (!refusal && !lacksContent(entry)) return entry.kind === "file" || entry.kind === "link";
    if (this.mentioned.has(path)) return false;
    this.mentioned.add(path);
    const message = `${dotted(path)} is left out: ${refusal}`;
    if (refusal) source.targetTree.context.report({ type: "notice", message });
    else source.warnOfNoContent(path);
    return false;
  }

  private writeFiles(
    source: ExportSource,
    files: ReadonlyMap<Path, Entry>,
    tops: readonly Path[],
  ): void {
    source.fetch(files, tops, (path) => {
      const held = this.spool.open();
      const close = (): void => {
        this.beginBlob(path);
        this.output.write(`data ${held.size()}\n`);
        held.drain((chunk) => this.output.writeBuffer(chunk));
        this.output.write("\n");
      };
      return { write: held.write, close };
    });
  }

  /** Writes the blobs that the nodes need, and returns the commit's lines for those nodes. */
  private apply(source: ExportSource, nodes: readonly RemoteNode[], tops: readonly Path[]): Bytes {
    const lines: Bytes[] = [];
    const { entries, specialTexts } = source.entriesOf(nodes, this.entries);
    const files = new Map<Path, Entry>();
    for (const { path, textChanged, properties } of nodes) {
      const [old, entry] = [this.entries.get(path), entries.get(path)];
      if (!entry) continue;
      this.remember(path, entry);
      const text = specialTexts.get(path);
      if (!this.fitsGit(source, path, entry)) {
        if (this.blobs.delete(path)) lines.push(`D ${quoted(path)}\n`);
      } else if (text !== undefined) {
        this.beginBlob(path);
        this.output.write(data(linkTarget(text)));
      } else if (entry.kind === "file") {
        const isNew = old?.kind !== "file" || !this.blobs.has(path);
        if (isNew || textChanged || properties.has(Property.updatePipe)) files.set(path, entry);
      }
    }
    this.writeFiles(source, files, tops);
    for (const [path, entry] of entries) {
      const mark = this.blobs.get(path);
      if (mark !== undefined) lines.push(`M ${modeOf(entry)} :${mark} ${quoted(path)}\n`);
    }
    return lines.join("");
  }

  private applyWholeTree(source: ExportSource): Bytes[] {
    this.forget([ROOT]);
    const parts = Array.from(source.parts(), ({ nodes, tops }) => this.apply(source, nodes, tops));
    return ["deleteall\n", ...parts];
  }

  private applyChanges(source: ExportSource, previous: number): Bytes[] {
    const changes = changesOf(source.repository, this.entries, previous, source.revision);
    source.reportHidden(changes.absent);
    this.forget(changes.deleted);
    const deletions = changes.deleted.map((path) => `D ${quoted(path)}\n`);
    return [...deletions, this.apply(source, changes.nodes, [])];
  }

  commit(source: ExportSource, logged: LoggedRevision, previous: number | undefined): void {
    // A commit that fills an empty directory is as large as a first one, so read it in parts too.
    const wasEmpty = this.entries.size === Number(this.entries.has(ROOT));
    const changes =
      previous === undefined || wasEmpty
        ? this.applyWholeTree(source)
        : this.applyChanges(source, previous);
    this.output.write(commitHeader(logged));
    for (const text of changes) this.output.write(text);
    this.output.write("\n");
  }
}

function writeTags(source: ExportSource, periods: readonly UrlPeriod[], output: Output): void {
  const revisions = periods.flatMap((period) => period.revisions.map(({ revision }) => revision));
  for (const [name, tagged] of source.repository.tags()) {
    const mark = revisions.findLast((revision) => revision <= tagged);
    if (mark === undefined || tagged > source.revision) continue;
    if (isTagName(name) && !ILLEGAL_REF.test(name))
      output.write(`reset refs/tags/${name}\nfrom :${mark}\n\n`);
    else {
      const message = `the tag ${name} is left out: git does not allow that name`;
      source.targetTree.context.report({ type: "notice", message });
    }
  }
}

export function writeGitHistory(source: ExportSource, output: Output): void {
  source.requireDirectory();
  const { context, location } = source.targetTree;
  const periods = urlPeriodsOf(source.repository, source.revision);
  const writer = new GitWriter(output, source.revision);
  // This makes git refuse a truncated stream.
  output.write("feature done\n");
  for (const { url, revisions } of periods) {
    withTargetTree(context, location.root, { url }, (targetTree, id) => {
      revisions.forEach((logged, index) => {
        const at = new ExportSource(targetTree, id, logged.revision);
        writer.commit(at, logged, revisions[index - 1]?.revision);
      });
    });
  }
  writeTags(source, periods, output);
  output.write("done\n");
}
