/** Finds the revision that brought each line of a file. */
import type { Url } from "../config/urls.ts";
import { type Changer, changersOf } from "../model/changed-by.ts";
import { isRegistered, type Source } from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { dotted, type Path } from "../model/path.ts";
import { hasOneWayPipe, Property, storesContent } from "../model/properties.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { type Bytes, toBuffer } from "../model/text/bytes.ts";
import { type FileVersion, readFileVersions } from "../svn/file-versions.ts";
import type { WorkingCopy } from "../working-copy/working-copy.ts";
import { collectText, localText, type NoText, type Text } from "./changes/texts.ts";
import { keptLines } from "./lines/kept-lines.ts";
import { MAX_TEXT_BYTES, splitLines, withoutLineFeed } from "./lines/lines.ts";
import { Lineage, type PathAtRevision, wasRegrouped } from "./log/lineage.ts";
import { changedByOf } from "./log/log-filter.ts";
import { type Revision, toRevision } from "./log/log.ts";
import { UpdatePipes } from "./update-pipes.ts";

export interface BlameQuery {
  readonly path: Path;
  readonly url: Url | undefined;
  /** Without it, the file is taken as it is on disk. */
  readonly revision: RevisionSpec | undefined;
}

export interface LineOrigin {
  readonly revision: Revision;
  /** The name that the file had then, spelled as in `PathChange`. */
  readonly path: Bytes;
  readonly changers: readonly Changer[];
}

export interface BlamedLine {
  readonly text: Bytes;
  /** Undefined for a line that is not saved yet. */
  readonly origin: LineOrigin | undefined;
}

const REASONS: Readonly<Record<NoText, string>> = {
  binary: "it is a binary file",
  "too large": `it is larger than ${MAX_TEXT_BYTES >> 20} MiB`,
  "not stored": `the repository does not have its content (${Property.store})`,
  unreadable: "its content cannot be read",
};

const refusal = (path: Path, reason: string): FsvsError =>
  new FsvsError(`cannot blame ${dotted(path)}: ${reason}`);

class Attribution {
  private lines: readonly Bytes[] = [];
  private origins: readonly (LineOrigin | undefined)[] = [];

  advance(text: Bytes, origin: LineOrigin | undefined): void {
    const lines = splitLines(text);
    const { origins } = this;
    this.origins = Array.from(keptLines(this.lines, lines), (old) => origins[old] ?? origin);
    this.lines = lines;
  }

  result(): BlamedLine[] {
    return this.lines.map((line, at) => ({
      text: withoutLineFeed(line),
      origin: this.origins[at],
    }));
  }
}

/** The version that a path of now or of then stands for in a revision. */
function versionIn(wc: WorkingCopy, lineage: Lineage, wanted: Source): PathAtRevision | undefined {
  const { path, revision } = wanted;
  const place = lineage.placeOf(path);
  if (!wasRegrouped(wc, wanted) && lineage.exists(place, revision))
    return { path: place, revision };
  return lineage.traceFromHead(path, 0).find(({ logged }) => logged.revision <= revision)?.after;
}

function findLastVersion(wc: WorkingCopy, query: BlameQuery): [url: number, PathAtRevision] {
  const { path, url, revision } = query;
  const entry = url ? undefined : wc.entries.get(path);
  const source = entry && wc.sourceOf(path, entry);
  const only = url?.id ?? source?.url;
  for (const id of only === undefined ? wc.requireUrls().map(({ id }) => id) : [only]) {
    const repository = wc.remotes.repository(id);
    const lineage = Lineage.of(repository);
    let found: PathAtRevision | undefined;
    if (revision !== undefined)
      found = versionIn(wc, lineage, {
        url: id,
        path: source?.path ?? path,
        revision: repository.resolve(revision),
      });
    else if (source) found = { path: lineage.placeOf(source.path), revision: source.revision };
    else {
      const [latest] = lineage.traceFromHead(path, 1);
      found = latest?.after ?? latest?.before;
    }
    if (found) return [id, found];
  }
  throw refusal(path, revision === undefined ? "it is in no revision" : "that revision lacks it");
}

/** Whether the file on disk is a later version of the stored text, and not a form of it. */
function continuesOnDisk(wc: WorkingCopy, { path, url, revision }: BlameQuery): boolean {
  if (url || revision !== undefined || wc.tree.stat(path)?.kind !== "file") return false;
  const entry = wc.entries.get(path);
  if (!entry) return true;
  const { properties } = entry;
  return !isRegistered(entry) && !hasOneWayPipe(properties) && !properties.has(Property.install);
}

/**
 * One request brings all versions. One that cannot be read is passed over, so its lines count for
 * the next one that can.
 */
export function blame(wc: WorkingCopy, query: BlameQuery): BlamedLine[] {
  const { path } = query;
  const [url, last] = findLastVersion(wc, query);
  const repository = wc.remotes.repository(url);
  const { session } = repository;
  const lineage = Lineage.of(repository);
  const pipes = new UpdatePipes(wc);
  const textOf = ({ revision, properties, text }: FileVersion): Text =>
    storesContent(properties)
      ? collectText((sink) =>
          pipes.decode({ path, revision, properties }, (input) => input(toBuffer(text)), sink),
        )
      : "not stored";
  const originOf = ({ path: place, revision, revisionProperties }: FileVersion): LineOrigin => {
    const logged = { revision, properties: revisionProperties, paths: new Map() };
    return {
      revision: toRevision(repository, lineage.base, logged),
      path: place === lineage.placeOf(path) ? path : lineage.spell(place),
      changers: changersOf(changedByOf(logged), place),
    };
  };

  const attribution = new Attribution();
  const latest: { problem?: NoText | undefined } = {};
  const advance = (text: Text, origin: LineOrigin | undefined): void => {
    latest.problem = typeof text === "string" ? text : undefined;
    if (typeof text === "object") attribution.advance(text.text, origin);
  };
  lineage.atPath(last.path, (relative) => {
    const node = session.stat(relative, last.revision);
    if (node?.isDirectory) throw refusal(path, "it is a directory");
    if (node && node.size > MAX_TEXT_BYTES) throw refusal(path, REASONS["too large"]);
    readFileVersions(session, relative, last.revision, (version) =>
      advance(textOf(version), originOf(version)),
    );
  });
  if (!latest.problem && continuesOnDisk(wc, query)) advance(localText(wc, path), undefined);
  if (latest.problem) throw refusal(path, REASONS[latest.problem]);
  return attribution.result();
}
