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
  /** Of the stored text. */
  readonly md5: string | undefined;
  /** When it was last committed. */
  readonly date: bigint | undefined;
}

export interface RemoteChanges {
  /** In tree order. Every directory above a change is among them. */
  readonly nodes: readonly RemoteNode[];
  /** A replaced path is here and among the nodes. */
  readonly deleted: readonly Path[];
  /** What access rules hide from us. Nothing is known about it. */
  readonly absent: readonly Path[];
}

/** The nodes of one revision share a date. */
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
 * The texts of special nodes, with a link's target in the local encoding. Of a long text that is
 * no link, only the start is kept.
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
