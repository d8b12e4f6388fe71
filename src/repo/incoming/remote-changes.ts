/** Asks a repository how its tree changed, without the content of files. */
import { FsvsError } from "../../model/errors.ts";
import { MAX_SPECIAL_BYTES } from "../../model/limits.ts";
import { dotted, inTreeOrder, join, nameOf, parentOf, type Path, ROOT } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import { type Bytes, fromBuffer } from "../../model/text/bytes.ts";
import type { IncomingNode } from "../../svn/receive/incoming-nodes.ts";
import { type Holdings, receiveDifference } from "../../svn/receive/report.ts";
import { fetchTexts } from "../content.ts";
import { type RemoteNode, toRemoteNode } from "./remote-node.ts";
import type { Repository } from "../repository.ts";
import { linkText } from "../special.ts";
import { SpilledNodes, type SpillRules } from "./spilled-nodes.ts";

export interface RemoteChanges {
  /** The nodes are in tree order, and include every directory above a change. */
  readonly nodes: readonly RemoteNode[];
  /** A replaced path appears both here and in `nodes`. */
  readonly deleted: readonly Path[];
  /** The paths that access rules hide from us. Nothing is known about them. */
  readonly absent: readonly Path[];
  /**
   * More added nodes, inside the directories that `nodes` adds. Only a caller's rules allow them.
   */
  readonly spilled?: SpilledNodes | undefined;
}

/** `knownNames` gives the local names in a directory, to recognise those stored as digests. */
export function readRemoteChanges(
  repository: Repository,
  have: Holdings,
  target: number,
  knownNames: (directory: Path) => readonly Bytes[] = () => [],
  spill?: SpillRules,
): RemoteChanges {
  const { names } = repository;
  const inMemory: IncomingNode[] = [];
  let spilled: SpilledNodes | undefined;
  const take = (node: IncomingNode): void => {
    inMemory.push(node);
    if (spill && inMemory.length > spill.partSize) spilled ??= new SpilledNodes(spill, names);
    if (spilled) for (const waiting of inMemory.splice(0)) spilled.add(waiting);
  };
  const [deleted, absent] = [new Set<Path>(), new Set<Path>()];
  const exceptions = new Map(
    Array.from(have.exceptions ?? [], ([path, at]) => [names.storePath(path), at]),
  );
  receiveDifference(repository.session, { revision: have.revision, exceptions }, target, {
    node: take,
    deleted: (path) => deleted.add(path),
    absent: (path) => {
      deleted.delete(path);
      absent.add(path);
    },
  });

  for (const path of absent) spilled?.keepDirectoriesAbove(path);
  const incoming = spilled?.takePlanned(knownNames) ?? inMemory;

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
  return { nodes, deleted: [...deleted].map((path) => localPath(path)), absent: hidden, spilled };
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
