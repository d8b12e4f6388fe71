/**
 * Keeps the nodes inside new directories in a scratch file, so that a large restore need not hold
 * them all in memory. Nothing on disk can be in their way, so they need no planning beforehand.
 */
import { present } from "../../model/errors.ts";
import { listingProgress, type Report } from "../../model/events.ts";
import {
  ancestorsOf,
  inTreeOrder,
  join,
  nameOf,
  parentOf,
  type Path,
  ROOT,
  sortPaths,
} from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import type { IncomingNode } from "../../svn/receive/incoming-nodes.ts";
import type { Extent, ScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import { expectManyEntries } from "../../sys/memory.ts";
import type { Names } from "../names.ts";
import { type RemoteNode, toRemoteNode } from "./remote-node.ts";

export interface SpillRules {
  /** Spilling starts above this many nodes, and a part has this many. */
  readonly partSize: number;
  readonly scratch: () => ScratchFile;
  readonly report: Report;
  /** Whether a new directory will be created, with nothing at or below it on this machine. */
  readonly isFresh: (path: Path) => boolean;
}

/** Some of the spilled nodes, in tree order. */
export interface NodePart {
  readonly nodes: readonly RemoteNode[];
  /** The path that the next part starts with. */
  readonly next: Path | undefined;
}

type Row = [name: Bytes, isDirectory: boolean, md5: string, date: Bytes, ...properties: Bytes[]];

const MOST_WAITING_ROWS = 1000;

const localNameOf = (
  names: Names,
  { path, properties }: IncomingNode,
  known: () => readonly Bytes[] = () => [],
): Bytes => {
  const sent = properties.get(Property.name);
  return names.restore(nameOf(path), () => (sent ? [sent] : known()));
};

function encodeRow({ path, isDirectory, md5 = "", date = "", properties }: IncomingNode): Row {
  const row: Row = [nameOf(path), isDirectory, md5, date];
  for (const [name, value] of properties) if (value !== null) row.push(name, value);
  return row;
}

function decodeRow(directory: Path, [name, isDirectory, md5, date, ...rest]: Row): IncomingNode {
  const properties = new Map<Bytes, Bytes>();
  for (let at = 0; at < rest.length; at += 2) properties.set(rest[at] ?? "", rest[at + 1] ?? "");
  return {
    path: join(directory, name),
    isDirectory,
    added: true,
    properties,
    textChanged: !isDirectory,
    md5: md5 || undefined,
    date: date || undefined,
  };
}

/** Paths are stored ones, except where they are called local. */
export class SpilledNodes {
  count = 0;
  /** The local paths of the outermost new directories, in tree order. */
  readonly tops: Path[] = [];
  private readonly rules: SpillRules;
  private readonly names: Names;
  /** The nodes that stay in memory, by directory. */
  private readonly kept = new Map<Path, IncomingNode[]>();
  private readonly waiting = new Map<Path, Row[]>();
  private readonly extents = new Map<Path, Extent[]>();
  /** The directories above kept nodes. They have to be planned too. */
  private readonly aboveKept = new Set<Path>();
  private readonly storedTops = new Map<Path, Path>();
  private readonly commands = new Set<Bytes>();

  constructor(rules: SpillRules, names: Names) {
    this.rules = rules;
    this.names = names;
  }

  get scratch(): () => ScratchFile {
    return this.rules.scratch;
  }

  /** Whether the plan must see a node, since it concerns more than its own path. */
  private needsPlan({ path, added, properties }: IncomingNode): boolean {
    if (!added || path === ROOT || ["passwd", "group"].includes(nameOf(path))) return true;
    if (properties.has(Property.hardlink) || properties.has(Property.install)) return true;
    // One file for each command is enough to have it approved before anything is written.
    const command = properties.get(Property.updatePipe);
    if (typeof command !== "string" || this.commands.has(command)) return false;
    this.commands.add(command);
    return true;
  }

  keepDirectoriesAbove(path: Path): void {
    if (!this.aboveKept.has(parentOf(path)))
      for (const above of ancestorsOf(path)) this.aboveKept.add(above);
  }

  add(node: IncomingNode): void {
    expectManyEntries();
    if (node.isDirectory) this.flush(node.path);
    const directory = parentOf(node.path);
    if (this.needsPlan(node)) {
      this.keepDirectoriesAbove(node.path);
      append(this.kept, directory, node);
      return;
    }
    if (++this.count % 1000 === 0) this.rules.report(listingProgress(this.count));
    if (append(this.waiting, directory, encodeRow(node)) >= MOST_WAITING_ROWS)
      this.flush(directory);
  }

  private flush(directory: Path): void {
    const rows = this.waiting.get(directory);
    if (!rows) return;
    this.waiting.delete(directory);
    append(this.extents, directory, this.rules.scratch().append(toBuffer(JSON.stringify(rows))));
  }

  private rowsIn(directory: Path): Row[] {
    this.flush(directory);
    return (this.extents.get(directory) ?? []).flatMap(
      (extent) => JSON.parse(fromBuffer(this.rules.scratch().read(extent))) as Row[],
    );
  }

  /**
   * Returns the nodes that have to be planned, and leaves the others here. Call it once, when all
   * have arrived.
   */
  takePlanned(knownNames: (directory: Path) => readonly Bytes[]): IncomingNode[] {
    const visit = (directory: Path, local: Path, isInFresh: boolean): void => {
      for (const row of this.rowsIn(directory)) {
        if (isInFresh && !this.aboveKept.has(join(directory, row[0]))) continue;
        append(this.kept, directory, decodeRow(directory, row));
        this.count--;
      }
      for (const node of this.kept.get(directory) ?? []) {
        if (!node.isDirectory || node.path === ROOT) continue;
        const path = join(
          local,
          localNameOf(this.names, node, () => knownNames(local)),
        );
        const isTop = !isInFresh && node.added && this.rules.isFresh(path);
        if (isTop) this.storedTops.set(path, node.path);
        visit(node.path, path, isInFresh || isTop);
      }
    };
    this.rules.report(listingProgress(this.count, true));
    visit(ROOT, ROOT, false);
    for (const top of sortPaths(this.storedTops.keys())) this.tops.push(top);
    const planned = [...this.kept.values()].flat();
    for (const [directory, nodes] of this.kept)
      this.kept.set(
        directory,
        nodes.filter(({ isDirectory }) => isDirectory),
      );
    return planned;
  }

  private *nodesBelow(directory: Path, local: Path): Generator<RemoteNode, void> {
    const planned = this.kept.get(directory) ?? [];
    const spilled = this.rowsIn(directory)
      .map((row) => decodeRow(directory, row))
      .filter(({ path }) => !this.aboveKept.has(path));
    const children = [...planned, ...spilled].map((node, index) => ({
      node,
      path: join(local, localNameOf(this.names, node)),
      isSpilled: index >= planned.length,
    }));
    for (const { node, path, isSpilled } of inTreeOrder(children, (child) => child.path)) {
      if (isSpilled) yield toRemoteNode(path, node);
      if (node.isDirectory) yield* this.nodesBelow(node.path, path);
    }
  }

  /** Yields the spilled nodes below some of the `tops`, under their local paths. */
  *parts(tops: readonly Path[]): Generator<NodePart, void> {
    let nodes: RemoteNode[] = [];
    for (const top of tops) {
      for (const node of this.nodesBelow(present(this.storedTops.get(top), "directory"), top)) {
        if (nodes.length >= this.rules.partSize) {
          yield { nodes, next: node.path };
          nodes = [];
        }
        nodes.push(node);
      }
    }
    if (nodes.length > 0) yield { nodes, next: undefined };
  }
}

/** Returns the list's new length. */
function append<T>(lists: Map<Path, T[]>, key: Path, item: T): number {
  const list = lists.get(key) ?? [];
  lists.set(key, list);
  return list.push(item);
}
