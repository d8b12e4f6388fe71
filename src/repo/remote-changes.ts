/** Asks a repository how its tree changed, without the content of files. */
import { fromBuffer, type Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { cached } from "../model/lazy.ts";
import { checkPropertySize, MAX_SPECIAL_BYTES } from "../model/limits.ts";
import { dotted, inTreeOrder, join, nameOf, parentOf, ROOT, type Path } from "../model/path.ts";
import { Property, type PropertyChanges } from "../model/properties.ts";
import type { IncomingNode } from "../svn/receive/incoming-nodes.ts";
import { receiveDifference, type Holdings } from "../svn/receive/report.ts";
import { fetchTexts } from "./content.ts";
import { parseTime } from "./metadata-properties.ts";
import type { Repository } from "./repository.ts";
import { linkText } from "./special.ts";

/** A node that was added or changed, under its local path. */
export interface RemoteNode {
  readonly path: Path;
  readonly isDirectory: boolean;
  readonly added: boolean;
  readonly properties: PropertyChanges;
  readonly textChanged: boolean;
  /** The digest of the text as stored, before any update pipe has run. */
  readonly md5: string | undefined;
  /** When it was last committed. */
  readonly date: bigint | undefined;
}

export interface RemoteChanges {
  /** The nodes are in tree order, and include every directory above a change. */
  readonly nodes: readonly RemoteNode[];
  /** A replaced path appears both here and in `nodes`. */
  readonly deleted: readonly Path[];
  /** The paths that access rules hide from us. Nothing is known about them. */
  readonly absent: readonly Path[];
}

/** This is cached because all nodes of one revision have the same date. */
const parseDate = cached(parseTime);

export function toRemoteNode(path: Path, node: IncomingNode): RemoteNode {
  const { isDirectory, added, properties, textChanged, md5, date = "" } = node;
  properties.forEach((value, name) => checkPropertySize(name, value?.length ?? 0, path));
  return { path, isDirectory, added, properties, textChanged, md5, date: parseDate(date) };
}

/** `knownNames` gives the local names in a directory, to recognise those stored as digests. */
export function readRemoteChanges(
  repository: Repository,
  have: Holdings,
  target: number,
  knownNames: (directory: Path) => readonly Bytes[] = () => [],
): RemoteChanges {
  const { names } = repository;
  const incoming: IncomingNode[] = [];
  const [deleted, absent] = [new Set<Path>(), new Set<Path>()];
  const exceptions = new Map(
    Array.from(have.exceptions ?? [], ([path, at]) => [names.storePath(path), at]),
  );
  receiveDifference(repository.session, { revision: have.revision, exceptions }, target, {
    node: (node) => incoming.push(node),
    deleted: (path) => deleted.add(path),
    absent: (path) => {
      deleted.delete(path);
      absent.add(path);
    },
  });

  const directories = new Map([[ROOT, ROOT]]);
  const localPath = (stored: Path, sentName?: Bytes | null): Path => {
    const parent = directories.get(parentOf(stored)) ?? ROOT;
    return join(
      parent,
      names.restore(nameOf(stored), () => (sentName ? [sentName] : knownNames(parent))),
    );
  };
  const nodes = inTreeOrder(incoming, ({ path }) => path).map((node): RemoteNode => {
    const path =
      node.path === ROOT ? ROOT : localPath(node.path, node.properties.get(Property.name));
    if (node.isDirectory) directories.set(node.path, path);
    return toRemoteNode(path, node);
  });
  const hidden = [...absent].map((path) =>
    join(directories.get(parentOf(path)) ?? ROOT, names.displayPath(nameOf(path))),
  );
  return { nodes, deleted: [...deleted].map((path) => localPath(path)), absent: hidden };
}

/**
 * Fetches the texts of special nodes, converting link targets to the local encoding. An overlong
 * text is cut short, unless it is a link, which is an error.
 */
export function readSpecialTexts(
  repository: Repository,
  paths: readonly Path[],
  revision: number,
): Map<Path, Bytes> {
  const texts = new Map<Path, Bytes>();
  fetchTexts(repository, revision, paths, (path) => {
    let text = "";
    return {
      write(chunk) {
        if (text.length <= MAX_SPECIAL_BYTES) text += fromBuffer(chunk);
        if (text.length > MAX_SPECIAL_BYTES && text.startsWith(linkText("")))
          throw new FsvsError(`${dotted(path)} is too long for a link or a device`);
      },
      close: () => void texts.set(path, repository.names.restoreText(text)),
    };
  });
  return texts;
}
