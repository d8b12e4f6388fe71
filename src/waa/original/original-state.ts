/** Takes over the state of FSVS 1.2: its list, revisions, properties, copies and conflicts. */
import type { Areas } from "../../config/areas.ts";
import { isWorkingCopy, waaFolderOf, type Location } from "../../config/location.ts";
import type { Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import {
  NO_URL,
  withPending,
  type Entry,
  type EntryEdits,
  type Source,
} from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import {
  absolute,
  below,
  dotted,
  isLegalName,
  isWithin,
  nameOf,
  parentOf,
  ROOT,
  type Path,
} from "../../model/path.ts";
import { isDerived, NO_PROPERTIES, Property, type Properties } from "../../model/properties.ts";
import {
  exists,
  modifiedAt,
  readIfPresent,
  replaceFile,
  textOf,
} from "../../sys/filesystem/files.ts";
import { readGdbm } from "../../sys/libraries/gdbm.ts";
import { DamagedList } from "../list/damaged-list.ts";
import {
  isOriginalList,
  OriginalFlag,
  parseOriginalList,
  type OriginalRecord,
} from "./original-list.ts";
import { emptyState, type State } from "../state.ts";
import { urlStateAt, type UrlState } from "../url-state.ts";

/** FSVS 1.2 starts a property's value with this while its deletion waits for a commit. */
const PENDING_DELETION = "FSVS:INTERNAL-\nto-be-removed\n";
const KEPT_SUFFIX = ".fsvs-1.2";

const cannotCarry = (what: Bytes): FsvsError =>
  new FsvsError(
    `cannot take over the working copy: ${what}`,
    "finish or undo that with FSVS 1.2 first",
  );

function readRevisions(location: Location, urls: readonly Url[]): Map<number, UrlState> {
  const file = `${location.waa}/revs`;
  const revisions = new Map<number, number>();
  for (const line of textOf(file).split("\n")) {
    const [, id, revision] = /^(\d+) (-?\d{1,9})( |$)/.exec(line) ?? [];
    if (id !== undefined) revisions.set(Number(id), Math.max(Number(revision), 0));
    else if (line !== "") throw new DamagedList(file);
  }
  if (revisions.size === 0 && urls.length > 0) throw new DamagedList(file, "is missing or empty");
  return new Map(
    urls.map(({ id, url }) => [
      id,
      { ...urlStateAt(url, revisions.get(id) ?? 0, undefined), inexact: true, unchecked: true },
    ]),
  );
}

function readCopies(location: Location, urls: readonly Url[]): Map<Path, Source> {
  const copies = new Map<Path, Source>();
  for (const [path, value] of readGdbm(`${location.conf}/Copy`)) {
    const [, revision, from = ""] = /^\d+ (\d+) (.*)$/s.exec(value) ?? [];
    const url = urls
      .filter((known) => isWithin(from, known.url))
      .sort((a, b) => b.url.length - a.url.length)[0];
    if (url)
      copies.set(path, { url: url.id, path: below(from, url.url), revision: Number(revision) });
  }
  return copies;
}

/** The old database does not say which values were sent, so a pending entry sends them all. */
function withProperties({ entry, flags }: OriginalRecord, stored: Properties): Entry {
  const kept = [...stored].filter(([name]) => !isDerived(name) || name === Property.originalMd5);
  const isDeletion = (value: Bytes): boolean => value.startsWith(PENDING_DELETION);
  const sent = !(flags & OriginalFlag.sendProperties) && entry.origin === "repository";
  const pending = kept.filter(([name, value]) => !isDerived(name) && (!sent || isDeletion(value)));
  return {
    ...entry,
    properties: new Map(
      kept.filter(([name, value]) => (sent || isDerived(name)) && !isDeletion(value)),
    ),
    pendingProperties:
      pending.length > 0 || flags & OriginalFlag.sendProperties
        ? new Map(pending.map(([name, value]) => [name, isDeletion(value) ? null : value]))
        : undefined,
  };
}

function conflictFiles(folder: Bytes, path: Path): Bytes[] {
  const listed = textOf(`${folder}/cflct`).split("\0\n");
  return listed
    .filter((file) => parentOf(file) === parentOf(path))
    .map(nameOf)
    .filter(isLegalName);
}

/** Adds the properties and conflict files that FSVS 1.2 keeps in the entry's own WAA folder. */
function withOwnFiles(areas: Areas, location: Location, path: Path, record: OriginalRecord): Entry {
  const place = absolute(location.root, path);
  const folder = waaFolderOf(areas, place);
  // The root of a nested working copy shares its WAA folder with the outer one's entry.
  const nested = path !== ROOT && record.entry.kind === "directory" && isWorkingCopy(areas, place);
  const isForeign = nested && !(record.flags & OriginalFlag.sendProperties);
  const entry = withProperties(record, isForeign ? NO_PROPERTIES : readGdbm(`${folder}/prop`));
  return record.flags & OriginalFlag.conflict
    ? { ...entry, conflict: conflictFiles(folder, path) }
    : entry;
}

export function convertOriginalState(
  data: Buffer,
  areas: Areas,
  location: Location,
  urls: readonly Url[],
): State {
  const file = `${location.waa}/dir`;
  const records = parseOriginalList(data, file, modifiedAt(file) ?? 0n);
  const copies = readCopies(location, urls);
  const edits: EntryEdits = new Map();
  for (const [path, record] of records) {
    const parent = edits.get(parentOf(path));
    let entry = withOwnFiles(areas, location, path, record);
    if (entry.origin === "copy") {
      const copyFrom = copies.get(path);
      if (!copyFrom)
        throw cannotCarry(`the source of the copy ${dotted(path)} is in none of its URLs`);
      entry = { ...entry, copyFrom };
    } else if (
      entry.origin === "repository" &&
      entry.url === NO_URL &&
      parent?.origin === "added"
    ) {
      entry = { ...entry, origin: "added" };
    }
    edits.set(path, entry);
  }
  inheritCopiedProperties(edits);
  const empty = emptyState();
  return { ...empty, entries: empty.entries.with(edits), urls: readRevisions(location, urls) };
}

/**
 * In the repository a copy has its source's properties, including pipes. FSVS 1.2 did not record
 * them locally, so we add them.
 */
function inheritCopiedProperties(edits: EntryEdits): void {
  const sources = new Map<Path, Path>();
  for (const [path, entry] of edits) {
    const parentSource = entry?.origin === "copied" ? sources.get(parentOf(path)) : undefined;
    const source =
      entry?.copyFrom?.path ??
      (parentSource === undefined ? undefined : `${parentSource}/${nameOf(path)}`);
    if (!entry || source === undefined) continue;
    sources.set(path, source);
    const original = edits.get(source);
    if (!original) continue;
    const pending = new Map([
      ...(original.pendingProperties ?? []),
      ...(entry.pendingProperties ?? []),
    ]);
    edits.set(path, withPending({ ...entry, properties: original.properties }, pending));
  }
}

/** Copies the old list aside before ours takes its name. The other old files are never touched. */
export function keepOriginalFiles(location: Location): void {
  const file = `${location.waa}/dir`;
  const data = exists(`${location.waa}/revs`) ? readIfPresent(file) : undefined;
  if (data && isOriginalList(data)) replaceFile(file + KEPT_SUFFIX, [data]);
}
