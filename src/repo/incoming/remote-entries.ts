/** Turns the nodes that a repository sent into entries. */
import { EMPTY_MD5, type Entry, NO_MD5, NO_STAMP, UNKNOWN_SIZE } from "../../model/entry.ts";
import { isDevice, type Kind, type Metadata, now } from "../../model/metadata.ts";
import { type Path, ROOT, topmost } from "../../model/path.ts";
import {
  applyChanges,
  guardsContent,
  NO_PROPERTIES,
  type Properties,
  Property,
  storesContent,
} from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { md5Of } from "../../sys/libraries/hash.ts";
import {
  applyMetadata,
  fallbackMetadata,
  METADATA_PROPERTIES,
  type MetadataRules,
} from "../metadata-properties.ts";
import { readRemoteChanges, readSpecialTexts, type RemoteChanges } from "./remote-changes.ts";
import type { RemoteNode } from "./remote-node.ts";
import type { Repository } from "../repository.ts";
import { parseSpecial } from "../special.ts";
import type { SpillRules } from "./spilled-nodes.ts";

export interface RemoteEntries {
  /** The entries are in tree order. The root is left out until the repository has a mode for it. */
  readonly entries: ReadonlyMap<Path, Entry>;
  /** The texts that were fetched for links and devices. */
  readonly specialTexts: ReadonlyMap<Path, Bytes>;
}

export interface EntryOrigin {
  readonly url: number;
  readonly revision: number;
  readonly rules: MetadataRules;
  /** The entry that a node's changes apply to. */
  readonly previous?: (path: Path) => Entry | undefined;
}

const EXECUTABLE = "svn:executable";

const isSpecialKind = (kind: Kind | undefined): boolean => kind === "link" || isDevice(kind);

function isMarked(node: RemoteNode, property: Bytes, before: boolean): boolean {
  const sent = node.properties.get(property);
  return !node.isDirectory && (sent === undefined ? before : sent !== null);
}

function needsText(node: RemoteNode, old: Entry | undefined): boolean {
  const wasSpecial = isSpecialKind(old?.kind) || old?.properties.has(Property.special) === true;
  return isMarked(node, Property.special, wasSpecial) && (!wasSpecial || node.textChanged);
}

type Content = Pick<Entry, "kind" | "size" | "md5">;

function fileContent(node: RemoteNode, old: Entry | undefined, properties: Properties): Content {
  const described = node.properties.has(Property.originalMd5) || node.properties.has(Property.size);
  if (old?.kind === "file" && !node.textChanged && !described) return old;
  const original = guardsContent(properties) ? properties.get(Property.originalMd5) : undefined;
  const size = storesContent(properties) ? undefined : properties.get(Property.size);
  const stored = storesContent(properties) ? node.md5 : undefined;
  // If another client changed the text, the stored digest of its clear form is out of date.
  const current = !old || node.properties.has(Property.originalMd5) || old.md5 === original;
  return {
    kind: "file",
    size: size && /^\d{1,18}$/.test(size) ? BigInt(size) : UNKNOWN_SIZE,
    md5: current && original && /^[0-9a-f]{32}$/.test(original) ? original : (stored ?? NO_MD5),
  };
}

function contentOf(
  node: RemoteNode,
  old: Entry | undefined,
  properties: Properties,
  text: Bytes | undefined,
): Content {
  if (node.isDirectory) return { kind: "directory", size: old?.size ?? 0n, md5: NO_MD5 };
  if (text !== undefined) {
    const special = parseSpecial(text);
    return special ? { ...special, md5: md5Of(text) } : fileContent(node, old, properties);
  }
  if (old && isSpecialKind(old.kind) && isMarked(node, Property.special, true)) return old;
  // Another client sees a FIFO as an empty file; once it writes into that, it is a file.
  const empty = (node.md5 ?? EMPTY_MD5) === EMPTY_MD5;
  if (empty && isMarked(node, Property.fifo, old?.kind === "fifo"))
    return { kind: "fifo", size: 0n, md5: EMPTY_MD5 };
  return fileContent(node, old, properties);
}

/**
 * Returns the node's properties after the change, without METADATA_PROPERTIES. As in svn, a special
 * node with an unknown text is a plain file, and such a file keeps its svn:special.
 */
function otherProperties(
  { properties: sent }: RemoteNode,
  old: Entry | undefined,
  text: Bytes | undefined,
): Properties {
  let others: Map<Bytes, Bytes | null> | undefined;
  if (text !== undefined && !parseSpecial(text)) others = new Map([[Property.special, "*"]]);
  else if (
    old?.properties.has(Property.special) &&
    (text !== undefined || sent.get(Property.special) === null)
  )
    others = new Map([[Property.special, null]]);
  sent.forEach((value, name) => {
    if (!METADATA_PROPERTIES.has(name)) (others ??= new Map()).set(name, value);
  });
  return applyChanges(old?.properties ?? NO_PROPERTIES, others);
}

/** Returns the metadata to use for the fields that the node's properties don't set. */
function unsentMetadata(
  node: RemoteNode,
  old: Entry | undefined,
  kind: Kind,
  untimed: boolean,
): Metadata {
  const fallback = fallbackMetadata(kind, node.date ?? now());
  if (!old) return fallback;
  return {
    ...old.metadata,
    mode: old.kind === "link" ? fallback.mode : old.metadata.mode,
    mtime: untimed && node.textChanged ? fallback.mtime : old.metadata.mtime,
  };
}

/** Sets the execute bit for everyone who may read the file, or clears it for all. */
function withExecutable(metadata: Metadata, isExecutable: boolean): Metadata {
  const { mode } = metadata;
  return { ...metadata, mode: isExecutable ? mode | ((mode & 0o444) >> 2) : mode & ~0o111 };
}

/** Finds the files whose svn:executable changed and that have no stored mode to overrule it. */
function governedByExecutable(
  repository: Repository,
  nodes: readonly RemoteNode[],
  revision: number,
): Set<Path> {
  const changed = nodes.filter(
    ({ isDirectory, properties }) =>
      !isDirectory && properties.has(EXECUTABLE) && !properties.get(Property.mode),
  );
  // A change does not say which other properties the node has.
  const unclear = changed.filter(({ added }) => !added).map(({ path }) => path);
  const governed = new Set(changed.map(({ path }) => path));
  for (const node of unclear.length > 0 ? readTree(repository, unclear, revision).nodes : [])
    if (node.properties.get(Property.mode)) governed.delete(node.path);
  return governed;
}

function entryFor(
  node: RemoteNode,
  old: Entry | undefined,
  text: Bytes | undefined,
  origin: EntryOrigin,
  followsExecutable: boolean,
): Entry {
  const properties = otherProperties(node, old, text);
  const { kind, size, md5 } = contentOf(node, old, properties, text);
  const sentTime = node.properties.get(Property.mtime);
  const untimed = sentTime === undefined ? (old?.untimed ?? !old) : sentTime === null;
  const inherited = unsentMetadata(node, old, kind, untimed);
  const unsent =
    followsExecutable && kind === "file"
      ? withExecutable(inherited, properties.has(EXECUTABLE))
      : inherited;
  return {
    kind,
    metadata: applyMetadata(unsent, kind, node.path, node.properties, origin.rules),
    size,
    md5,
    stamp: NO_STAMP,
    url: origin.url,
    revision: origin.revision,
    origin: "repository",
    properties,
    wholeSeconds: old?.wholeSeconds && sentTime === undefined,
    untimed,
  };
}

/** `origin.previous` is called only for nodes that were not added. */
export function toEntries(
  repository: Repository,
  { nodes }: RemoteChanges,
  origin: EntryOrigin,
): RemoteEntries {
  const changed = nodes
    .filter((node) => node.added || node.textChanged || node.properties.size > 0)
    .map((node) => ({ node, old: node.added ? undefined : origin.previous?.(node.path) }))
    // Without a mode, the root would get the private one that is meant for new directories.
    .filter(({ node, old }) => node.path !== ROOT || old || node.properties.get(Property.mode));
  const special = changed
    .filter(({ node, old }) => needsText(node, old))
    .map(({ node }) => node.path);
  const specialTexts = readSpecialTexts(repository, special, origin.revision);
  const governed = governedByExecutable(repository, nodes, origin.revision);
  const entries = new Map(
    changed.map(({ node, old }) => [
      node.path,
      entryFor(node, old, specialTexts.get(node.path), origin, governed.has(node.path)),
    ]),
  );
  for (const path of special) if (entries.get(path)?.kind === "file") specialTexts.delete(path);
  return { entries, specialTexts };
}

/** Reads everything at and below `paths`, all of which must exist in the revision. */
export function readTree(
  repository: Repository,
  paths: readonly Path[],
  revision: number,
  spill?: SpillRules,
): RemoteChanges {
  const tops = topmost(paths);
  const have = tops.includes(ROOT)
    ? { revision: undefined }
    : { revision, exceptions: new Map(tops.map((path) => [path, null])) };
  const knownNames = (): Bytes[] => tops.flatMap((path) => path.split("/"));
  return readRemoteChanges(repository, have, revision, knownNames, spill);
}

/** Fills in file sizes from the repository. The size of a file behind a pipe stays unknown. */
export function withSizes(
  repository: Repository,
  entries: ReadonlyMap<Path, Entry>,
  top: Path,
  revision: number,
): Map<Path, Entry> {
  const sizes = new Map<Path, bigint>();
  const stored = repository.names.storePath(top);
  const node = repository.require(top, revision);
  if (node.isDirectory)
    repository.session.listTree(stored, revision, (path, { size }) => sizes.set(path, size));
  else sizes.set(stored, node.size);
  return new Map(
    Array.from(entries, ([path, entry]) => {
      const size =
        entry.kind === "file" && !guardsContent(entry.properties)
          ? sizes.get(repository.names.storePath(path))
          : undefined;
      return [path, size === undefined ? entry : { ...entry, size }];
    }),
  );
}
