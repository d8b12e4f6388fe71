/** Guesses which versioned entries the new ones were copied or moved from. */
import type { Bytes } from "../../model/text/bytes.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import { NO_MD5, type Entry } from "../../model/entry.ts";
import { FsvsError, unless } from "../../model/errors.ts";
import type { FileStat } from "../../model/metadata.ts";
import { join, nameOf, parentOf, ROOT, type Path, type Scope } from "../../model/path.ts";
import { guardsContent, Property } from "../../model/properties.ts";
import { fetchClearContent, type ContentRequest } from "../../repo/clear-content.ts";
import { Observation } from "../../scan/observation.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { BlockIndex, SMALLEST_FILE } from "./similar-blocks.ts";

/** The reasons to suspect a copy, in the order in which FSVS 1.2 prints them. */
export const REASONS = ["name", "dirlist", "md5", "manber", "inode"] as const;

/** The reasons that apply. For dirlist and manber the value is the share in common, from 0 to 1. */
export type Similarity = Partial<Record<(typeof REASONS)[number], number>>;

export interface CopyGuess {
  readonly path: Path;
  /** The likeliest first. */
  readonly sources: readonly (readonly [Path, Similarity])[];
  /** Whether there are more sources than these. */
  readonly truncated: boolean;
}

/** Bounds the work for each new entry, however many others have its name or content. */
const MOST_SOURCES = 31;

interface NewEntry {
  readonly path: Path;
  readonly stat: FileStat;
  readonly sources: Map<Path, Similarity>;
  md5?: string | undefined;
}

function note({ sources }: NewEntry, source: Path, similarity: Similarity): void {
  sources.set(source, { ...sources.get(source), ...similarity });
}

function indexBy<T>(
  entries: ReadonlyMap<Path, Entry>,
  keyOf: (path: Path, entry: Entry) => T,
): (key: T) => readonly Path[] {
  const index = new Map<T, Path[]>();
  for (const [path, entry] of entries) {
    const key = keyOf(path, entry);
    const paths = index.get(key);
    if (!paths) index.set(key, [path]);
    else if (paths.length <= MOST_SOURCES) paths.push(path);
  }
  return (key) => index.get(key) ?? [];
}

function namesByDirectory(paths: Iterable<Path>): Map<Path, Set<Bytes>> {
  const names = new Map<Path, Set<Bytes>>();
  for (const path of paths) {
    if (path !== ROOT)
      names.set(parentOf(path), (names.get(parentOf(path)) ?? new Set<Bytes>()).add(nameOf(path)));
  }
  return names;
}

/** Finds candidates by name, inode and checksum, and then notes every way in which each matches. */
function matchByKeys(
  wc: WorkingCopy,
  known: ReadonlyMap<Path, Entry>,
  newEntries: readonly NewEntry[],
): void {
  const withName = indexBy(known, nameOf);
  const withInode = indexBy(known, (_, { stamp }) => stamp.inode);
  const withMd5 = indexBy<string | undefined>(known, (_, { md5 }) => md5);
  const oldNames = namesByDirectory(known.keys());
  const listedNames = namesByDirectory(wc.entries.walk().map(([path]) => path));
  const newKinds = new Map(newEntries.map(({ path, stat }) => [path, stat.kind]));
  const newNames = namesByDirectory(newEntries.map(({ path }) => path));

  for (const entry of newEntries) {
    const { path, stat, md5 } = entry;
    const names = [...(newNames.get(path) ?? [])];
    const votes = new Map<Path, number>();
    const sameNamed = names
      .map(withName)
      // A name that many directories have says nothing about any of them.
      .filter((others) => others.length < MOST_SOURCES)
      .flat()
      .filter((other) => known.get(other)?.kind === newKinds.get(join(path, nameOf(other))));
    for (const directory of sameNamed.map(parentOf))
      votes.set(directory, (votes.get(directory) ?? 0) + 1);
    const likelyDirectories = [...votes].sort(([, a], [, b]) => b - a).slice(0, MOST_SOURCES + 1);
    const candidates = [withInode(stat.inode), withMd5(md5), withName(nameOf(path))].flat();

    for (const source of new Set([
      ...candidates,
      ...likelyDirectories.map(([directory]) => directory),
    ])) {
      const [old, inside] = [known.get(source), oldNames.get(source)];
      if (!old || old.kind !== stat.kind) continue;
      const common = names.filter((name) => inside?.has(name)).length;
      if (nameOf(source) === nameOf(path)) note(entry, source, { name: 1 });
      if (old.md5 === md5) note(entry, source, { md5: 1 });
      if (old.stamp.inode === stat.inode) note(entry, source, { inode: 1 });
      // As in FSVS 1.2, the size of the source includes its new and added entries.
      const size = (listedNames.get(source)?.size ?? 0) + (newNames.get(source)?.size ?? 0);
      if (common > 0) note(entry, source, { dirlist: common / (names.length + size - common) });
    }
  }
}

function readLocal(wc: WorkingCopy, path: Path, sink: Sink): void {
  unless(["EACCES", "ENOENT"], () => wc.tree.openFile(path).use((file) => file.readInto(sink)));
}

/** A file that was moved and then edited has its old content only in the repository. */
function matchByBlocks(
  wc: WorkingCopy,
  known: ReadonlyMap<Path, Entry>,
  newEntries: readonly NewEntry[],
): void {
  const index = new BlockIndex();
  const indexed = new Map<Path, NewEntry>();
  for (const entry of newEntries) {
    const { path, stat, sources } = entry;
    const identical = [...sources.values()].some(({ md5 }) => md5);
    if (stat.kind !== "file" || stat.size < SMALLEST_FILE || identical) continue;
    indexed.set(path, entry);
    readLocal(wc, path, index.add(path, Number(stat.size)));
  }

  const requests: ContentRequest[] = [];
  for (const [path, old] of known) {
    const { kind, size, properties } = old;
    if (kind !== "file" || !index.wants(Number(size))) continue;
    const compare = (): ReturnType<BlockIndex["compare"]> =>
      index.compare(Number(size), (similar, manber) => {
        const entry = indexed.get(similar);
        if (entry) note(entry, path, { manber });
      });
    const source = wc.sourceOf(path, old);
    if (Observation.of(wc.tree, path, old)?.holds(old)) {
      const { write, close } = compare();
      readLocal(wc, path, write);
      close();
    } else if (source && !guardsContent(properties) && !properties.has(Property.updatePipe))
      requests.push({ path, source, properties, open: compare });
  }
  try {
    fetchClearContent(wc.remotes, requests);
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    const message = `changed and deleted files are not compared by blocks: ${error.message}`;
    wc.context.report({ type: "notice", message });
  }
}

const weightOf = ({ name = 0, dirlist = 0, md5 = 0, manber = 0, inode = 0 }: Similarity): number =>
  name / 10 + dirlist + md5 + manber + inode / 2;

function newEntry(wc: WorkingCopy, { path, stat }: LocalChange, readContent: boolean): NewEntry[] {
  if (!stat) return [];
  const md5 = readContent && stat.kind === "file" ? Observation.of(wc.tree, path)?.md5() : NO_MD5;
  return [{ path, stat, sources: new Map(), md5: md5 === NO_MD5 ? undefined : md5 }];
}

/** One guess for each new entry, in tree order. Without `readContent`, no file is opened. */
export function guessCopies(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  readContent: boolean,
): CopyGuess[] {
  const { changes, failures } = wc.scan({ scopes, options: 0 });
  if (failures[0]) throw failures[0];
  const newEntries = changes
    .filter((change) => change.changes & Change.new && !change.entry)
    .flatMap((change) => newEntry(wc, change, readContent));
  if (newEntries.length === 0) return [];

  const known = new Map(wc.entries.walk().filter(([, { origin }]) => origin === "repository"));
  matchByKeys(wc, known, newEntries);
  if (readContent) matchByBlocks(wc, known, newEntries);
  return newEntries.map(({ path, sources }) => ({
    path,
    sources: [...sources].sort(([, a], [, b]) => weightOf(b) - weightOf(a)).slice(0, MOST_SOURCES),
    truncated: sources.size > MOST_SOURCES,
  }));
}
