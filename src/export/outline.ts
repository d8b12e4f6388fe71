/** Splits a revision's tree into parts, so that its metadata need not all be in memory at once. */
import { inTreeOrder, join, nameOf, parentOf, type Path, ROOT } from "../model/path.ts";
import { Property } from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { readTree } from "../repo/incoming/remote-entries.ts";
import { type RemoteNode, toRemoteNode } from "../repo/incoming/remote-node.ts";
import type { Repository } from "../repo/repository.ts";
import type { IncomingNode } from "../svn/receive/incoming-nodes.ts";
import { receiveDifference } from "../svn/receive/report.ts";
import { collectGarbage } from "../sys/memory.ts";

/** Larger parts need more memory, and smaller ones need more round trips. */
const PART_ENTRIES = 2000;

/** A part is a directory by itself, some of its children with their subtrees, or a small tree. */
export interface Part {
  readonly directory: Path;
  /** The paths whose whole subtrees are in this part. */
  readonly tops: readonly Path[];
  /** The nodes are in tree order. */
  readonly nodes: readonly RemoteNode[];
}

interface Subtree {
  /** The local name, which may differ from the stored one. */
  readonly name: Bytes;
  readonly entries: number;
  /** This is set only for a directory that is too large for one part. */
  readonly divided?: Division;
}

interface Division {
  readonly node: IncomingNode;
  readonly children: readonly Subtree[];
}

/** Records the names in large directories, and the number of entries below each name. */
export class Outline {
  /** The stored paths that access rules hide. */
  readonly absent: Path[] = [];
  private readonly repository: Repository;
  private readonly revision: number;
  /** The children of directories that are still arriving or are too large, by stored path. */
  private readonly children = new Map<Path, Subtree[]>();
  private root: Subtree | undefined;

  private constructor(repository: Repository, revision: number) {
    this.repository = repository;
    this.revision = revision;
  }

  /** Makes one request. `visit` gets each node with its stored path, and must not make another. */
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
    // Drop the directories above the tops, which the server sends as unchanged nodes.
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

  /**
   * Yields the parts in tree order, with one request for each. No part returns to a directory that
   * an earlier one has left.
   */
  *parts(): Generator<Part, void> {
    if (this.root?.divided) return yield* this.partsOf(ROOT, this.root.divided);
    const { nodes } = readTree(this.repository, [ROOT], this.revision);
    yield { directory: ROOT, tops: [ROOT], nodes };
  }
}
