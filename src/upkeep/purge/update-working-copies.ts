/**
 * Removes what a purge has erased from the state of this machine's working copies.
 * Their files stay on disk.
 */
import type { Context } from "../../config/context.ts";
import { loadWorkingCopyOptions, type Location } from "../../config/location.ts";
import { Options, Rank } from "../../config/options.ts";
import { readUrls, type Url } from "../../config/urls.ts";
import type { Source } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { cached } from "../../model/lazy.ts";
import {
  absolute,
  below,
  dotted,
  isWithin,
  join,
  parentOf,
  type Path,
  ROOT,
  topmost,
  withinAny,
} from "../../model/path.ts";
import { type Bytes, hexByte } from "../../model/text/bytes.ts";
import { type LocalPlace, localPlaceOf } from "../../repo/local/local-folder.ts";
import { Names } from "../../repo/names.ts";
import { escapeGlob } from "../../scan/patterns/glob.ts";
import { checkedPattern, readPatterns, writePatterns } from "../../scan/patterns/pattern-list.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { changeWorkingCopy } from "../../sync/recovery.ts";
import { isFolder } from "../../sys/filesystem/files.ts";
import { decodeLoose, encodeLoose } from "../../waa/list/loose-entries.ts";
import { revisionOf } from "../../waa/url-state.ts";
import { knownLocations } from "../../working-copy/known.ts";
import { Layers } from "../../working-copy/layers/layers.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { addPurged } from "../../working-copy/secrets/purged.ts";
import { readWorkingCopy, WorkingCopy } from "../../working-copy/working-copy.ts";
import { type Span, Spans } from "./spans.ts";

/** A working copy, with one of its URLs that points into the purged repository. */
interface AffectedCopy {
  readonly location: Location;
  readonly url: Url;
  readonly isErased: (path: Path, revision: number) => boolean;
  /** The paths that the purge affects, whether or not they are versioned now. */
  readonly paths: readonly Path[];
}

/** Each working copy may have an encoding of its own. */
function namesUsedIn(context: Context, location: Location): Names {
  const options = new Options();
  options.addEnvironment();
  options.addFile(`${context.areas.conf}/config`, Rank.system, () => undefined);
  loadWorkingCopyOptions({ ...context, options }, location);
  return new Names(options.text("encoding") || undefined);
}

/**
 * Returns `revision` or, if a prune has dropped the directory from it, the first later one that has
 * it. A purge can only have seen that one.
 */
function firstKept({ folder, path }: LocalPlace, revision: number): number {
  return FsRepository.use(folder, (repository) => {
    for (let kept = revision, head = repository.head(); kept <= head; kept++)
      if (repository.at(kept, (tree) => tree.kindOf(path))) return kept;
    return revision;
  });
}

function erasedTest(place: LocalPlace, names: Names, spans: Spans): AffectedCopy["isErased"] {
  const standInFor = cached((revision: number) => firstKept(place, revision));
  return (path, revision) => {
    if (path === ROOT) return false;
    const standIn = standInFor(revision);
    const stored = join(place.path, names.storePath(path));
    return spans.cover(stored, revision) || spans.cover(stored, standIn);
  };
}

/**
 * Calls `work` for each working copy that uses the repository. One that fails
 * does not stop the others.
 */
function forEachAffected(
  context: Context,
  folder: Bytes,
  spans: Spans,
  work: (affected: AffectedCopy) => void,
): void {
  for (const location of knownLocations(context.areas).filter(({ root }) => isFolder(root))) {
    try {
      for (const url of readUrls(location)) {
        const place = localPlaceOf(url.url);
        if (place?.folder !== folder) continue;
        const names = namesUsedIn(context, location);
        const paths = spans.all
          .filter(({ path }) => path !== place.path && isWithin(path, place.path))
          .map(({ path }) => names.displayPath(below(path, place.path)));
        work({ location, url, paths, isErased: erasedTest(place, names, spans) });
      }
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      const message = `the working copy ${location.root} is left as it is: ${error.message}`;
      context.report({ type: "notice", message });
    }
  }
}

/** Returns the topmost erased entries, including those marked as copies of something erased. */
function erasedEntries(wc: WorkingCopy, { url, isErased }: AffectedCopy): Path[] {
  const isGone = (source: Source | undefined): boolean =>
    source?.url === url.id && isErased(source.path, source.revision);
  const listed = wc.entries.walk().filter(([path, entry]) => isGone(wc.sourceOf(path, entry)));
  return topmost(listed.map(([path]) => path));
}

function ignore({ location, context }: LockedWorkingCopy, paths: readonly Path[]): void {
  const old = readPatterns(location, context.warnings);
  const added = paths
    .map((path) => escapeGlob(dotted(path)).replace(/[\0- \x7f]/g, (byte) => `\\x${hexByte(byte)}`))
    .map((text) => checkedPattern(location, text, context.warnings));
  const others = old.filter(({ text }) => !added.some((pattern) => pattern.text === text));
  writePatterns(location, [...added, ...others]);
}

/** Returns the absolute paths of the purged files that are on disk. */
function forget(wc: LockedWorkingCopy, affected: AffectedCopy): Bytes[] {
  const { url, isErased } = affected;
  const state = wc.urlState(url);
  const stays = (path: Path): boolean => !isErased(path, revisionOf(state, path));
  const paths = erasedEntries(wc, affected);
  const { edits, hidden } = new Layers(wc.state, wc.urls).afterCommit(url.id, paths, []);
  const exceptions = new Map(
    [...state.exceptions].filter(([path, at]) => at === null || stays(path)),
  );
  const aheadDirectories = state.aheadDirectories.filter(stays);
  const kept = encodeLoose(
    decodeLoose(hidden).filter(([path, entry]) => entry.url !== url.id || stays(path)),
  );
  wc.trash.erase(withinAny([...paths, ...affected.paths]));
  // Ignore the files before unlisting them, or a crash in between would let the next
  // commit store them again.
  const unlisted = affected.paths.filter((path) => !wc.entries.get(path));
  const sideFiles = paths
    .flatMap((top) => wc.entries.walk(top))
    .flatMap(([path, { conflict = [] }]) => conflict.map((name) => join(parentOf(path), name)));
  const purged = topmost([...paths, ...unlisted, ...sideFiles]);
  const onDisk = purged.filter((path) => wc.tree.stat(path));
  if (purged.length > 0) ignore(wc, purged);
  addPurged(wc.location, purged);
  const urls = new Map(wc.state.urls).set(url.id, { ...state, exceptions, aheadDirectories });
  wc.save(edits, { hidden: kept, urls });
  return onDisk.map((path) => absolute(wc.location.root, path));
}

export function forgetErased(context: Context, folder: Bytes, erased: readonly Span[]): void {
  if (erased.length === 0) return;
  // After a split, the outer and the inner working copy both have a history of the same file.
  const named = new Set<Bytes>();
  forEachAffected(context, folder, new Spans(erased), (affected) => {
    for (const file of changeWorkingCopy(context, affected.location, (wc) =>
      forget(wc, affected),
    )) {
      const message = `${file} stays on disk, and is ignored from now on`;
      if (!named.has(file)) context.report({ type: "notice", message });
      named.add(file);
    }
  });
}

/** Whether a working copy on this machine still lists something of the span. */
export function isListed(context: Context, folder: Bytes, span: Span): boolean {
  let found = false;
  forEachAffected(context, folder, new Spans([span]), (affected) => {
    found ||= readWorkingCopy(
      context,
      affected.location,
      (wc) => erasedEntries(wc, affected).length > 0,
    );
  });
  return found;
}
