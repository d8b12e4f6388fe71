/** What each revision did to one entry. */
import type { Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { Change, REPLACED } from "../../model/change.ts";
import type { Changer } from "../../model/changed-by.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, isWithin, ROOT, type Path } from "../../model/path.ts";
import { NO_PROPERTIES, Property, storesContent, type Properties } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { ALL_METADATA, metadataProperties } from "../../repo/metadata-properties.ts";
import { Pipe } from "../../repo/pipe.ts";
import type { Repository } from "../../repo/repository.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { openFile, removeFile } from "../../sys/filesystem/files.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import { compareBaseWithDisk, type Difference, type Version } from "../diff/comparison.ts";
import {
  Lineage,
  type PathEvent,
  type PathAtRevision,
  placeOfEvent,
  wasRegrouped,
} from "./lineage.ts";
import { changersWithin } from "./log-filter.ts";
import { toRevision, type Revision } from "./log.ts";
import { writeVersionFiles } from "../diff/version-files.ts";
import { summarize, type Side, type Summary } from "./version-summary.ts";

export interface HistoryQuery {
  readonly path: Path;
  /** By default, the URL that holds the path, or else the highest that ever did. */
  readonly url: Url | undefined;
  /** Empty for all revisions, one revision for those up to it, or the ends of a range. */
  readonly range: readonly RevisionSpec[];
  /** The most revisions to read; 0 is no limit. */
  readonly limit: number;
}

export interface HistoryLine extends Summary {
  /** Undefined for the changes that are not committed. */
  readonly revision: Revision | undefined;
  readonly action: PathEvent["action"];
  /** The other end of a copy or a move, spelled as in `PathChange`. */
  readonly from?: Bytes | undefined;
  readonly to?: Bytes | undefined;
  /** For a directory: how many entries below it changed. */
  readonly entries?: number | undefined;
  /** Set if `fsvs watch` made the revision. */
  readonly changers?: readonly Changer[];
}

class HistoryReader {
  private readonly wc: WorkingCopy;
  private readonly repository: Repository;
  private readonly lineage: Lineage;
  private readonly path: Path;
  private readonly folder: Bytes;
  private files = 0;

  constructor(
    wc: WorkingCopy,
    repository: Repository,
    lineage: Lineage,
    path: Path,
    folder: Bytes,
  ) {
    this.wc = wc;
    this.repository = repository;
    this.lineage = lineage;
    this.path = path;
    this.folder = folder;
  }

  trace(path: Path, revision: number, limit: number): PathEvent[] {
    return this.lineage.trace({ path: this.lineage.placeOf(path), revision }, limit);
  }

  private throughUpdatePipe(file: Bytes, properties: Properties, revision: number): Bytes {
    const { remotes } = this.wc;
    const command = properties.get(Property.updatePipe);
    if (command === undefined) return file;
    remotes.requireApproval(this.path, properties, Property.updatePipe);
    openFile(`${file}.clear`, "wx").use((clear) => {
      const environment = remotes.environmentFor(this.path, revision);
      const pipe = Pipe.start(Property.updatePipe, command, this.path, environment, (chunk) =>
        clear.write(chunk),
      );
      try {
        openFile(file, "r").use((stored) => stored.readInto(pipe.write));
        pipe.finish();
      } finally {
        pipe.abort();
      }
    });
    removeFile(file);
    return `${file}.clear`;
  }

  private fetch({ path, revision }: PathAtRevision): Side {
    const { session } = this.repository;
    return this.lineage.atPath(path, (relative) => {
      if (session.stat(relative, revision)?.isDirectory)
        return { isDirectory: true, properties: session.directoryProperties(relative, revision) };
      const file = `${this.folder}/version-${this.files++}`;
      const properties = openFile(file, "wx").use((output) =>
        session.getFile(relative, revision, (chunk) => output.write(chunk)),
      );
      const clear = storesContent(properties)
        ? this.throughUpdatePipe(file, properties, revision)
        : undefined;
      return { isDirectory: false, properties, file: clear };
    });
  }

  private spell(path: Path | undefined): Bytes | undefined {
    return path === undefined ? undefined : this.lineage.spell(path);
  }

  /** Each version is fetched once, since one event's `before` is the next older event's `after`. */
  describe(events: readonly PathEvent[], receive: (line: HistoryLine) => void): void {
    let older: Side | undefined;
    for (const event of events) {
      const { logged, action, before, after, movedTo } = event;
      const newer = after && (older ?? this.fetch(after));
      older = before && this.fetch(before);
      const top = `/${after?.path}`;
      const inside = [...logged.paths.keys()].filter((path) => path !== top && isWithin(path, top));
      receive({
        revision: toRevision(this.repository, this.lineage.base, { ...logged, paths: new Map() }),
        action,
        from: action === "copied" || action === "moved" ? this.spell(before?.path) : undefined,
        to: this.spell(movedTo),
        entries: newer?.isDirectory ? inside.length : undefined,
        changers: changersWithin(logged, placeOfEvent(event)),
        ...summarize(older, newer),
      });
      if (newer?.file !== undefined) removeFile(newer.file);
    }
  }
}

/** A version with the properties that a commit would give it. */
function sideOf(wc: WorkingCopy, version: Version, file: Bytes | undefined): Side {
  const { kind, metadata, xattrs } = version;
  const properties = metadataProperties(kind, metadata, ALL_METADATA, wc.remotes.accounts());
  const exitCode = version.properties.get(Property.exitCode);
  if (exitCode !== undefined) properties.set(Property.exitCode, exitCode);
  properties.set(Property.xattrs, xattrs);
  return { isDirectory: kind === "directory", properties, file };
}

function unsavedAction(own: Difference | undefined, isCopy: boolean): HistoryLine["action"] {
  if (!own) return "changed";
  const { before, changes } = own;
  if (changes & Change.unversioned || (changes & REPLACED) === Change.deleted) return "deleted";
  if (!before && !(changes & Change.deleted)) return "added";
  return isCopy ? "copied" : "changed";
}

function unsavedLine(wc: WorkingCopy, path: Path, folder: Bytes): HistoryLine | undefined {
  const entry = wc.entries.get(path);
  if (!entry && !wc.tree.stat(path)) return undefined;
  const scopes = [{ path, depth: Infinity }];
  const differences = compareBaseWithDisk(wc, scopes, ScanOption.listAll, folder);
  if (differences.length === 0) return undefined;
  const own = differences.find((difference) => difference.path === path);
  const { before, after, changes = 0 } = own ?? {};
  const stored = storesContent(before?.properties ?? NO_PROPERTIES);
  const withText = [before, after].flatMap((version) =>
    version && stored && version.kind !== "directory" ? [[path, version] as const] : [],
  );
  const files = writeVersionFiles(wc, withText, folder);
  const summary = summarize(
    before && sideOf(wc, before, files.get(before)),
    after && sideOf(wc, after, files.get(after)),
  );
  const isDirectory = !own || (after ?? before)?.kind === "directory";
  const from = entry && changes & Change.copied ? wc.sourceOf(path, entry)?.path : undefined;
  return {
    revision: undefined,
    action: unsavedAction(own, from !== undefined),
    from,
    lines: isDirectory ? undefined : summary.lines,
    entries: isDirectory ? differences.length - Number(own !== undefined) : undefined,
    transitions: summary.transitions,
    properties: [...summary.properties, ...(entry?.pendingProperties?.keys() ?? [])],
  };
}

/**
 * Reports the latest change first. Without a range, that is the uncommitted one. `folder` takes
 * temporary files, and must be private.
 */
export function readHistory(
  wc: WorkingCopy,
  { path, url, range, limit }: HistoryQuery,
  folder: Bytes,
  receive: (line: HistoryLine) => void,
): void {
  const entry = wc.entries.get(path);
  const source = entry && path !== ROOT && !url ? wc.sourceOf(path, entry) : undefined;
  const only = source?.url ?? url?.id;
  const ids = only === undefined ? wc.requireUrls().map(({ id }) => id) : [only];
  const unsaved = range.length === 0 ? unsavedLine(wc, path, folder) : undefined;
  let last = 0;
  for (const id of ids) {
    const repository = wc.remotes.repository(id);
    const [first = repository.resolve("HEAD"), second = 0] = range.map((spec) =>
      repository.resolve(spec),
    );
    const reader = new HistoryReader(wc, repository, Lineage.of(repository), path, folder);
    // The past of a copy that is not committed yet is that of its source.
    const isCopy = source && source.path !== path;
    last = Math.min(Math.max(first, second), isCopy ? source.revision : Infinity);
    const followed = source?.path ?? path;
    const events = wasRegrouped(wc, { url: id, path: followed, revision: last })
      ? reader
          .trace(followed, repository.resolve("HEAD"), 0)
          .filter(({ logged }) => logged.revision <= last)
          .slice(0, limit || undefined)
      : reader.trace(followed, last, limit);
    if (events.length === 0) continue;
    if (unsaved) receive(unsaved);
    const oldest = Math.min(first, second);
    return reader.describe(
      events.filter(({ logged }) => logged.revision >= oldest),
      receive,
    );
  }
  if (unsaved && entry) return receive(unsaved);
  throw new FsvsError(`${dotted(path)} has no history: it is in no revision up to ${last}`);
}
