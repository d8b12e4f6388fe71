/** Assembles the editor calls with which a server describes a tree into complete nodes. */
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { cached } from "../../model/lazy.ts";
import { checkDepth } from "../../model/limits.ts";
import { isLegalName, nameOf, parentOf, ROOT, type Path } from "../../model/path.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { EventKind, NO_NODE, type EventHandler } from "./drive.ts";

export interface IncomingNode {
  readonly path: Path;
  readonly isDirectory: boolean;
  readonly added: boolean;
  /** A null value means that the property is deleted. */
  readonly properties: Map<Bytes, Bytes | null>;
  textChanged: boolean;
  md5: string | undefined;
  /** When it was last committed. */
  date: Bytes | undefined;
}

/**
 * Receives a tree. A replaced path is reported as deleted first. Over HTTP, several files may be
 * open at once. A receiver must not make a request on any session, because libsvn is still running
 * on another thread.
 */
export interface TreeReceiver {
  /** Called when a node is complete, so for a directory usually after its contents. */
  node(node: IncomingNode): void;
  deleted?(path: Path): void;
  /** Access rules hide this path. It may follow a deletion of the same path, and cancels it. */
  absent?(path: Path): void;
  /** Returns the sink for an added file's text. A receiver that defines this gets no properties. */
  text?(path: Path): Sink | undefined;
  /** Asks for the properties in spite of `text`. They may arrive after it. */
  readonly withProperties?: boolean | undefined;
}

const COMMITTED_DATE = "svn:entry:committed-date";

/** Recognises the properties that libsvn adds for svn's working copies. No node really has them. */
export const isBookkeeping = (name: Bytes): boolean =>
  name.startsWith("svn:entry:") || name.startsWith("svn:wc:");

export class NodeAssembler implements EventHandler {
  private readonly receiver: TreeReceiver;
  private readonly open = new Map<number, IncomingNode>();
  private readonly sinks = new Map<number, Sink>();
  /** Lets all nodes share one string per property name, and gives undefined for bookkeeping. */
  private readonly keptName = cached((name: Bytes) => (isBookkeeping(name) ? undefined : name));
  private lastNode = NO_NODE;

  constructor(receiver: TreeReceiver) {
    this.receiver = receiver;
  }

  event(kind: number, node: number, name: Bytes, value: Bytes): void {
    switch (kind) {
      case EventKind.openDirectory:
        return this.begin(node, name, true, false);
      case EventKind.addDirectory:
        return this.begin(node, name, true, true);
      case EventKind.openFile:
        return this.begin(node, name, false, false);
      case EventKind.addFile:
        return this.begin(node, name, false, true);
      case EventKind.deleteEntry:
        return this.receiver.deleted?.(this.checked(name, node));
      case EventKind.absentEntry:
        return this.receiver.absent?.(this.checked(name, node));
      case EventKind.setProperty:
        return this.changeProperty(node, name, value);
      case EventKind.deleteProperty:
        return this.changeProperty(node, name, null);
      case EventKind.beginText:
        return this.beginText(node);
      case EventKind.delta:
        return this.refuseDelta(node);
      case EventKind.close:
        return this.close(node, name);
    }
  }

  text(node: number, piece: Buffer): void {
    this.sinks.get(node)?.(piece);
  }

  private get(node: number): IncomingNode {
    return present(this.open.get(node), "open node");
  }

  /**
   * Checks that the path is directly inside the open directory, since we don't trust the server.
   */
  private checked(path: Path, parent: number): Path {
    const isChild = !path.startsWith("/") && parentOf(path) === this.get(parent).path;
    if (!isChild || !isLegalName(nameOf(path)))
      throw new FsvsError(`the repository sent the illegal path "${path}"`);
    checkDepth(path);
    return path;
  }

  private begin(parent: number, path: Path, isDirectory: boolean, added: boolean): void {
    this.open.set(++this.lastNode, {
      path: parent === NO_NODE ? ROOT : this.checked(path, parent),
      isDirectory,
      added,
      properties: new Map(),
      textChanged: false,
      md5: undefined,
      date: undefined,
    });
  }

  private changeProperty(node: number, name: Bytes, value: Bytes | null): void {
    const kept = this.keptName(name);
    if (kept !== undefined) this.get(node).properties.set(kept, value);
    else if (name === COMMITTED_DATE) this.get(node).date = value ?? undefined;
  }

  private beginText(node: number): void {
    const file = this.get(node);
    file.textChanged = true;
    const sink = file.added ? this.receiver.text?.(file.path) : undefined;
    if (sink) this.sinks.set(node, sink);
  }

  private refuseDelta(node: number): void {
    if (!this.sinks.has(node)) return;
    throw new FsvsError(
      `the repository sent only a change to "${this.get(node).path}", which is new`,
    );
  }

  private close(node: number, md5: string): void {
    const closed = this.get(node);
    this.open.delete(node);
    this.sinks.delete(node);
    closed.md5 = md5 || undefined;
    this.receiver.node(closed);
  }
}
