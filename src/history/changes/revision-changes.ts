/** Reads what one revision did at and below a path, with a move as one change. */
import { Change, entryChanges } from "../../model/change.ts";
import { changersOf } from "../../model/changed-by.ts";
import type { Entry } from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import {
  ancestorsOf,
  below,
  inTreeOrder,
  isWithin,
  join,
  namesOf,
  type Path,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { Names } from "../../repo/names.ts";
import type { LogEntry } from "../../svn/log.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { compareEntries, type Version, versionAt } from "../diff/comparison.ts";
import { changedByOf } from "../log/log-filter.ts";
import {
  type Anchor,
  inDirectory,
  isRemoved,
  Lineage,
  type PathAtRevision,
} from "../log/lineage.ts";
import { readAround, readEntries } from "../log/revision-range.ts";
import type { EntryChange } from "./patches.ts";

/** A part of a revision. */
export interface RevisionPart {
  readonly logged: LogEntry;
  /** The path as the user knows it. */
  readonly top: Path;
  /** Its stored path from the repository's root, in that revision. */
  readonly place: Path;
}

interface Source extends PathAtRevision {
  readonly entry: Entry;
  readonly version: Version;
}

const anchored = (version: Version | undefined, anchor: Anchor): Version | undefined =>
  version && { ...version, anchor };

const keyOf = ({ path, revision }: PathAtRevision): string => `${revision}/${path}`;

/** The source of each copy at and below `place`, by its destination. */
function copiesOf({ logged, place }: RevisionPart): Map<Path, PathAtRevision | undefined> {
  const copies = new Map<Path, PathAtRevision | undefined>();
  for (const [fromRoot, { action, copiedFrom }] of inTreeOrder(logged.paths, ([path]) => path)) {
    const path = fromRoot.slice(1);
    const isAbove = isWithin(place, path);
    if (!/[AR]/.test(action) || !(isAbove || isWithin(path, place))) continue;
    const source = copiedFrom && join(copiedFrom.path.slice(1), isAbove ? below(place, path) : "");
    // A name that is stored as a digest cannot be asked for, so such a copy counts as new.
    const isUsable = source !== undefined && !namesOf(source).some((name) => Names.isDigest(name));
    copies.set(
      isAbove ? place : path,
      copiedFrom && isUsable ? { path: source, revision: copiedFrom.revision } : undefined,
    );
  }
  return copies;
}

/** The entries of a moved directory as deletions at its new place, whose local name is `name`. */
function leftBehind(
  directory: Source,
  sources: ReadonlyMap<string, Source>,
  place: Path,
  name: Path,
): [Path, EntryChange][] {
  const localTop = present(directory.version.source, "source").path;
  return [...sources.values()]
    .filter(
      ({ path, revision }) => revision === directory.revision && isWithin(path, directory.path),
    )
    .map(({ path, version }) => [
      join(place, below(path, directory.path)),
      {
        path: join(name, below(present(version.source, "source").path, localTop)),
        before: version,
        after: undefined,
        changes: Change.deleted,
      },
    ]);
}

export class RevisionChanges {
  private readonly wc: WorkingCopy;
  private readonly url: number;
  private readonly lineage: Lineage;

  constructor(wc: WorkingCopy, url: number) {
    this.wc = wc;
    this.url = url;
    this.lineage = Lineage.of(wc.remotes.repository(url));
  }

  /** Reads all sources that share a revision in one request. The keys are those of `keyOf`. */
  private readSources(tops: readonly PathAtRevision[]): Map<string, Source> {
    const { wc, url, lineage } = this;
    const requests = new Map<string, { anchor: Anchor; revision: number; paths: Path[] }>();
    for (const top of tops) {
      const anchor = lineage.anchorOf(top);
      const key = JSON.stringify([top.revision, anchor.directory]);
      const request = requests.get(key) ?? { anchor, revision: top.revision, paths: [] };
      requests.set(key, request);
      request.paths.push(anchor.path);
    }
    const sources = new Map<string, Source>();
    for (const { anchor, revision, paths } of requests.values()) {
      const entries = inDirectory(wc.remotes.repository(url), anchor.directory, () =>
        readEntries(wc, url, paths, revision),
      );
      for (const [path, entry] of entries) {
        const version = anchored(versionAt(path, entry), anchor);
        const place = { path: lineage.placeOf(path, anchor), revision };
        if (version) sources.set(keyOf(place), { ...place, entry, version });
      }
    }
    return sources;
  }

  /** A place under the name that it had then, or, outside the URL, under the user's name for it. */
  private spell(path: Path, { top, place }: RevisionPart): Bytes {
    const { lineage } = this;
    return !isWithin(path, lineage.base) && isWithin(path, place)
      ? join(top, this.wc.remotes.names().displayPath(below(path, place)))
      : lineage.spell(path);
  }

  /** Compares each copy with its source, and drops the deletions that belong to a move. */
  private withCopies(
    part: RevisionPart,
    changes: ReadonlyMap<Path, EntryChange>,
    entryAt: (change: EntryChange) => Entry | undefined,
  ): Map<Path, EntryChange> {
    const copies = copiesOf(part);
    const tops = [...copies.values()].filter((source) => source !== undefined);
    const sources = this.readSources(tops);
    const result = new Map(changes);
    for (const [place, change] of tops.length > 0 ? changes : []) {
      const top = [...ancestorsOf(place), place].findLast((at) => copies.has(at));
      const copy = top === undefined || change.before ? undefined : copies.get(top);
      if (top === undefined || !copy) continue;
      const path = join(copy.path, below(place, top));
      const source = sources.get(keyOf({ path, revision: copy.revision }));
      if (!source) continue;
      const isMove = isRemoved(part.logged, path);
      if (isMove && !changes.get(path)?.after) result.delete(path);
      result.set(place, {
        ...change,
        before: source.version,
        changes: entryChanges(source.entry, entryAt(change)),
        // What lies inside a copied directory is listed only if it changed on the way.
        origin: place === top ? { path: this.spell(path, part), isMove } : undefined,
      });
      // If the old directory is among the changes, what did not move with it is listed there.
      if (place === top && isMove && source.entry.kind === "directory" && !changes.has(path))
        for (const [at, lost] of leftBehind(source, sources, place, change.path))
          if (!changes.has(at)) result.set(at, lost);
    }
    return result;
  }

  /** The number of requests does not depend on the number of entries. */
  of(part: RevisionPart): EntryChange[] {
    const { wc, url, lineage } = this;
    const { logged, top, place } = part;
    const { revision } = logged;
    const anchor = lineage.anchorOf({ path: place, revision }, top);
    const [before, after] = inDirectory(wc.remotes.repository(url), anchor.directory, () =>
      readAround(wc, url, [revision - 1, revision], anchor.path),
    );
    const found = new Map<Path, EntryChange>();
    for (const { path, changes, ...sides } of compareEntries(before, after)) {
      if (!isWithin(path, anchor.path)) continue;
      found.set(lineage.placeOf(path, anchor), {
        path,
        changes,
        before: anchored(sides.before, anchor),
        after: anchored(sides.after, anchor),
        revisions: 2,
      });
    }
    const record = changedByOf(logged);
    const changes = this.withCopies(part, found, ({ path }) => after.get(path));
    return inTreeOrder(changes, ([, { path }]) => path).map(([stored, change]) => ({
      ...change,
      path:
        anchor.directory === undefined ? change.path : join(top, below(change.path, anchor.path)),
      changers: changersOf(record, stored),
    }));
  }
}
