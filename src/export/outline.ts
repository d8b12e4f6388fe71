/** Cuts the tree of a revision into parts, so that nobody need hold the metadata of all of it. */
import type { Bytes } from "../model/text/bytes.ts";
import { inTreeOrder, join, nameOf, parentOf, ROOT, type Path } from "../model/path.ts";
import { Property } from "../model/properties.ts";
import { toRemoteNode, type RemoteNode } from "../repo/remote-changes.ts";
import { readTree } from "../repo/remote-entries.ts";
import type { Repository } from "../repo/repository.ts";
import type { IncomingNode } from "../svn/receive/incoming-nodes.ts";
import { receiveDifference } from "../svn/receive/report.ts";
import { collectGarbage } from "../sys/memory.ts";

/** More cost memory, and fewer cost round trips. */
const PART_ENTRIES = 2000;

/** A directory alone, some of its children with all below them, or the whole of a small tree. */
export interface Part {
  readonly directory: Path;
  /** What the part holds whole. */
  readonly tops: readonly Path[];
  /** In tree order. */
  readonly nodes: readonly RemoteNode[];
}

interface Subtree {
  /** As on disk. */
  readonly name: Bytes;
  readonly entries: number;
  /** Only for a directory that is too large for one part. */
  readonly divided?: Division;
}

interface Division {
  readonly node: IncomingNode;
  readonly children: readonly Subtree[];
}

/** Knows the names in the large directories, and how much lies below each. */
export class Outline {
  /** What access rules hide, as it is stored. */
  readonly absent: Path[] = [];
  private readonly repository: Repository;
  private readonly revision: number;
  /** By the stored path of each directory that is still arriving, or was too large. */
  private readonly children = new Map<Path, Subtree[]>();
  private root: Subtree | undefined;

  /** Takes one request. `visit` sees each node under its stored path, and must not make another. */
  private constructor(repository: Repository, revision: number) {
    this.repository = repository;
    this.revision = revision;
  }

  static read(
    repository: Repository,
    revision: number,
    visit: (node: IncomingNode) => void,
  ): Outline {
    const outline = new Outline(repository, revision);
    receiveDifference(repository.session, { revision: undefined }, revision, {
      node: (node) => {
        visit(node);
        outline.add(node);
      },
      absent: (path) => outline.absent.push(path),
    });
    return outline;
  }

  private subtreeOf(node: IncomingNode): Subtree {
    const spelledOut = node.properties.get(Property.name);
    const name = this.repository.names.restore(nameOf(node.path), () =>
      spelledOut ? [spelledOut] : [],
    );
    const children = this.children.get(node.path) ?? [];
    const entries = children.reduce((sum, child) => sum + child.entries, 1);
    if (entries > PART_ENTRIES) return { name, entries, divided: { node, children } };
    this.children.delete(node.path);
    return { name, entries };
  }

  private add(node: IncomingNode): void {
    const subtree = this.subtreeOf(node);
    const siblings = this.children.get(parentOf(node.path));
    if (node.path === ROOT) this.root = subtree;
    else if (siblings) siblings.push(subtree);
    else this.children.set(parentOf(node.path), [subtree]);
  }

  private read(directory: Path, tops: readonly Path[]): Part {
    collectGarbage();
    const { nodes } = readTree(this.repository, tops, this.revision);
    // The directories that lead to the tops come along, unchanged.
    return { directory, tops, nodes: nodes.filter(({ added }) => added) };
  }

  private *partsOf(directory: Path, { node, children }: Division): Generator<Part, void> {
    yield { directory, tops: [], nodes: [toRemoteNode(directory, node)] };
    let tops: Path[] = [];
    let entries = 0;
    for (const child of inTreeOrder(children, ({ name }) => name)) {
      if (tops.length > 0 && entries + child.entries > PART_ENTRIES) {
        yield this.read(directory, tops);
        tops = [];
        entries = 0;
      }
      const path = join(directory, child.name);
      if (child.divided) yield* this.partsOf(path, child.divided);
      else {
        tops.push(path);
        entries += child.entries;
      }
    }
    if (tops.length > 0) yield this.read(directory, tops);
  }

  /** In tree order, so no part returns to a directory that an earlier one left. A request each. */
  *parts(): Generator<Part, void> {
    if (this.root?.divided) return yield* this.partsOf(ROOT, this.root.divided);
    const { nodes } = readTree(this.repository, [ROOT], this.revision);
    yield { directory: ROOT, tops: [ROOT], nodes };
  }
}
