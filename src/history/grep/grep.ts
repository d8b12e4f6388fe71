/** Searches the content of one revision, or finds the revisions in which matching lines changed. */
import type { Url } from "../../config/urls.ts";
import { type Changer, changersOf } from "../../model/changed-by.ts";
import type { Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import {
  ancestorsOf,
  below,
  dotted,
  inTreeOrder,
  isWithin,
  join,
  type Path,
  ROOT,
  topmost,
  withinAny,
} from "../../model/path.ts";
import { storesContent } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { isRegrouping } from "../../repo/own-commits.ts";
import type { Repository } from "../../repo/repository.ts";
import { readOverlaidSnapshot } from "../../sync/snapshot/overlaid-snapshot.ts";
import { readSnapshot } from "../../sync/snapshot/snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { editsBetween } from "../lines/kept-lines.ts";
import { inDirectory, isRemoved, Lineage, type PathEvent, placeOfEvent } from "../log/lineage.ts";
import { changedByOf } from "../log/log-filter.ts";
import { type Revision, toRevision } from "../log/log.ts";
import { FileSearch } from "./file-search.ts";
import type { Match, Pattern } from "./matching-lines.ts";

/** How many files are asked for in one request. */
const BATCH = 2000;

export interface GrepQuery {
  readonly pattern: Pattern;
  readonly paths: readonly Path[];
  /** By default, all URLs are searched. */
  readonly url: Url | undefined;
  /** Whether a file is to be searched. */
  readonly chooses: (path: Path) => boolean;
}

export interface FileMatches {
  readonly path: Path;
  readonly matches: readonly Match[];
}

interface Request {
  readonly url: number;
  readonly revision: number;
  /** The local name of each stored path. */
  readonly names: Map<Path, Path>;
}

function requestsFor({ remotes }: WorkingCopy, files: readonly [Path, Entry][]): Request[] {
  const requests = new Map<number, Request>();
  for (const [path, entry] of files) {
    const source = remotes.past.find({ url: entry.url, path, revision: entry.revision });
    const request = requests.get(source.url) ?? { ...source, names: new Map<Path, Path>() };
    requests.set(source.url, request);
    request.names.set(remotes.names().storePath(source.path), path);
  }
  return [...requests.values()];
}

/** Passes on the files that have a match, in tree order. */
export function grepRevision(
  wc: WorkingCopy,
  { pattern, paths, url, chooses }: GrepQuery,
  spec: RevisionSpec,
  receive: (file: FileMatches) => void,
): void {
  const { entries, absent } = url
    ? readSnapshot(wc, url.id, wc.remotes.repository(url.id).resolve(spec), paths)
    : readOverlaidSnapshot(wc, spec, paths);
  const search = new FileSearch(wc, pattern);
  for (const path of absent) search.noteHidden(path);
  const files = [...entries].filter(
    ([path, { kind, properties }]) => kind === "file" && storesContent(properties) && chooses(path),
  );
  for (let start = 0; start < files.length; start += BATCH) {
    const batch = files.slice(start, start + BATCH);
    const found: FileMatches[] = [];
    for (const { url, revision, names } of requestsFor(wc, batch)) {
      const request = { revision, tops: [...names.keys()], nameOf: (at: Path) => names.get(at) };
      search.search(wc.remotes.repository(url), request, (_stored, path, matches = []) => {
        if (matches.length > 0) found.push({ path, matches });
      });
    }
    inTreeOrder(found, ({ path }) => path).forEach(receive);
  }
}

/** A matching line that a revision brought or took away. Its number is that where it existed. */
export interface MatchChange extends Match {
  readonly revision: Revision;
  readonly path: Path;
  readonly action: "added" | "removed";
  readonly changers: readonly Changer[];
}

/** The parts of `place` that an event took away, and those that it wrote, as paths below it. */
function touchedBy(event: PathEvent, place: Path): { gone: Path[]; written: Map<Path, boolean> } {
  if (event.action !== "changed")
    return { gone: [ROOT], written: new Map(event.after ? [[ROOT, true]] : []) };
  const gone: Path[] = [];
  const written = new Map<Path, boolean>();
  for (const [fromRoot, { action, isDirectory }] of event.logged.paths) {
    if (!isWithin(fromRoot.slice(1), place)) continue;
    const path = below(fromRoot.slice(1), place);
    if (action === "D" || action === "R") gone.push(path);
    if (action !== "D" && !(action === "M" && isDirectory)) written.set(path, isDirectory);
  }
  return { gone, written };
}

/** Follows the matching lines at and below one path from its first revision to its last. */
class MatchTracker {
  private readonly repository: Repository;
  private readonly lineage: Lineage;
  private readonly search: FileSearch;
  private readonly top: Path;
  private readonly chooses: GrepQuery["chooses"];
  /** The files that have matches, by their stored path below the top. */
  private readonly files = new Map<Path, FileMatches>();

  constructor(
    repository: Repository,
    lineage: Lineage,
    search: FileSearch,
    top: Path,
    chooses: GrepQuery["chooses"],
  ) {
    this.repository = repository;
    this.lineage = lineage;
    this.search = search;
    this.top = top;
    this.chooses = chooses;
  }

  /** Carries the matches of moved files to their new place, so that a move alone is no change. */
  private followMoves({ logged, action }: PathEvent, place: Path): void {
    const moves = new Map<Path, Path>();
    for (const [fromRoot, change] of action === "changed" ? logged.paths : []) {
      const [from, to] = [change.copiedFrom?.path.slice(1), fromRoot.slice(1)];
      if (from === undefined || change.action !== "A" || !isRemoved(logged, from)) continue;
      if (isWithin(from, place) && isWithin(to, place))
        moves.set(below(from, place), below(to, place));
    }
    const moved = new Map<Path, FileMatches>();
    for (const [key, file] of moves.size > 0 ? this.files : []) {
      const top = [...ancestorsOf(key), key].findLast((at) => moves.has(at));
      if (top === undefined) continue;
      this.files.delete(key);
      moved.set(join(moves.get(top) ?? top, below(key, top)), file);
    }
    for (const [key, file] of moved) this.files.set(key, file);
  }

  /** The new state of each file that the event touched. */
  private read(event: PathEvent, place: Path): Map<Path, FileMatches> {
    const { repository, lineage, files } = this;
    const { revision } = event.logged;
    const { gone, written } = touchedBy(event, place);
    const current = new Map<Path, FileMatches>();
    const isGone = withinAny(gone);
    for (const [key, { path }] of gone.length > 0 ? files : [])
      if (isGone(key)) current.set(key, { path, matches: [] });
    if (written.size === 0) return current;

    const anchor = lineage.anchorOf({ path: place, revision }, this.top);
    const storedTop = below(place, anchor.directory ?? lineage.base);
    const shownTop = anchor.directory === undefined ? anchor.path : this.top;
    const nameOf = (stored: Path): Path | undefined => {
      const path = join(shownTop, repository.names.displayPath(below(stored, storedTop)));
      return this.chooses(path) ? path : undefined;
    };
    // A file that has moved to a name that is not searched takes its lines out of the search.
    const isWritten = withinAny([...written.keys()]);
    for (const [key, { path }] of files)
      if (isWritten(key) && nameOf(join(storedTop, key)) === undefined)
        current.set(key, { path, matches: [] });
    const tops = [...written]
      .map(([key, mayHoldFiles]) => [join(storedTop, key), mayHoldFiles] as const)
      .filter(([stored, mayHoldFiles]) => mayHoldFiles || nameOf(stored) !== undefined)
      .map(([stored]) => stored);
    inDirectory(repository, anchor.directory, () =>
      this.search.search(repository, { revision, tops, nameOf }, (stored, path, matches) => {
        const key = below(stored, storedTop);
        // Nothing is known about a version that cannot be read, so it changes nothing.
        if (matches) current.set(key, { path, matches });
        else current.delete(key);
      }),
    );
    return current;
  }

  advance(event: PathEvent, receive: (change: MatchChange) => void): void {
    const { logged } = event;
    const place = placeOfEvent(event);
    const revision = toRevision(this.repository, this.lineage.base, {
      ...logged,
      paths: new Map(),
    });
    const record = changedByOf(logged);
    this.followMoves(event, place);
    const textsOf = (matches: readonly Match[]): string[] => matches.map(({ text = "\0" }) => text);
    for (const [key, file] of inTreeOrder(this.read(event, place), ([path]) => path)) {
      const { path, matches } = file;
      const old = this.files.get(key)?.matches ?? [];
      if (matches.length > 0) this.files.set(key, file);
      else this.files.delete(key);
      for (const edit of editsBetween(textsOf(old), textsOf(matches))) {
        const about = { revision, path, changers: changersOf(record, join(place, key)) };
        for (const match of old.slice(edit.oldStart, edit.oldEnd))
          receive({ ...about, ...match, action: "removed" });
        for (const match of matches.slice(edit.newStart, edit.newEnd))
          receive({ ...about, ...match, action: "added" });
      }
    }
  }
}

/**
 * The changes of each URL in turn, the latest first. It takes one request for each revision, and
 * follows the paths back through moves, deletions and joins.
 */
export function grepAllRevisions(wc: WorkingCopy, query: GrepQuery): MatchChange[] {
  const search = new FileSearch(wc, query.pattern);
  const tops = topmost(query.paths);
  const unseen = new Set(tops);
  const changes = (query.url ? [query.url] : wc.requireUrls()).flatMap(({ id }) => {
    const repository = wc.remotes.repository(id);
    const lineage = Lineage.of(repository);
    const found: MatchChange[] = [];
    /** `covered` has the revisions that were searched for a directory above, and gains these. */
    const track = (top: Path, covered: Set<number>): void => {
      const tracker = new MatchTracker(repository, lineage, search, top, query.chooses);
      const isNew = ({ logged }: PathEvent): boolean => !covered.has(logged.revision);
      const events = lineage.traceFromHead(top, 0).reverse();
      for (const event of events.slice(0, events.findLastIndex(isNew) + 1)) {
        const counts = isNew(event) && !isRegrouping(event.logged);
        tracker.advance(event, (change) => counts && found.push(change));
        covered.add(event.logged.revision);
      }
    };
    for (const top of tops) {
      const covered = new Set<number>();
      track(top, covered);
      if (covered.size > 0) unseen.delete(top);
      for (const joined of wc.remotes.past.joinedBelow({ url: id, path: top, revision: 0 }))
        track(joined, covered);
    }
    return found.sort((a, b) => b.revision.number - a.revision.number);
  });
  const [missing] = unseen;
  if (missing === undefined) return changes;
  throw new FsvsError(`${dotted(missing)} does not exist in any revision`);
}
