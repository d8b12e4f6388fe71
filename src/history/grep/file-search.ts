/** Searches the stored files of a revision, through their update pipes. */
import { FsvsError } from "../../model/errors.ts";
import { dotted, type Path, ROOT, topmost } from "../../model/path.ts";
import { applyChanges, NO_PROPERTIES, Property, storesContent } from "../../model/properties.ts";
import type { Repository } from "../../repo/repository.ts";
import type { IncomingNode } from "../../svn/receive/incoming-nodes.ts";
import { receiveDifference } from "../../svn/receive/report.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { Spool, type Spooled } from "../../sys/filesystem/temporary/spool.ts";
import { Md5 } from "../../sys/libraries/hash.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { UpdatePipes } from "../update-pipes.ts";
import { type Match, MatchingLines, type Pattern } from "./matching-lines.ts";

export interface FileRequest {
  readonly revision: number;
  /** Stored paths of files and directories that exist in the revision. */
  readonly tops: readonly Path[];
  /** The local name of a stored file, or undefined if it is not to be searched. */
  readonly nameOf: (stored: Path) => Path | undefined;
}

/** `matches` is undefined if the content is not stored, or cannot be read. */
type Receiver = (stored: Path, path: Path, matches: Match[] | undefined) => void;

interface Arriving {
  readonly stored: Spooled;
  readonly md5: Md5;
}

export class FileSearch {
  private readonly wc: WorkingCopy;
  private readonly pattern: Pattern;
  private readonly pipes: UpdatePipes;
  private readonly spool = new Spool();
  private readonly hidden = new Set<Path>();

  constructor(wc: WorkingCopy, pattern: Pattern) {
    this.wc = wc;
    this.pattern = pattern;
    this.pipes = new UpdatePipes(wc);
  }

  /** A search cannot speak for what it has not seen, so the user must know. */
  noteHidden(path: Path): void {
    const message = `${dotted(path)} is not searched: access rules on the server hide it`;
    if (!this.hidden.has(path)) this.wc.context.report({ type: "notice", message });
    this.hidden.add(path);
  }

  private matchesOf(
    path: Path,
    revision: number,
    node: IncomingNode,
    text: Arriving | undefined,
  ): Match[] | undefined {
    const properties = applyChanges(NO_PROPERTIES, node.properties);
    if (text && node.md5 !== undefined && text.md5.hex() !== node.md5)
      throw new FsvsError(`${dotted(path)} arrived damaged: its checksum differs`);
    if (properties.has(Property.special)) return [];
    if (!storesContent(properties)) return undefined;
    const lines = new MatchingLines(this.pattern);
    const feed = (sink: Sink): void => text?.stored.drain(sink);
    const isRead = this.pipes.decode({ path, revision, properties }, feed, lines.write);
    return isRead ? lines.finish() : undefined;
  }

  /**
   * One request brings texts and properties. A server may send them in either order, so each text
   * waits until it is known whether it needs a pipe.
   */
  search(repository: Repository, request: FileRequest, receive: Receiver): void {
    const { revision, tops, nameOf } = request;
    if (tops.length === 0) return;
    const arriving = new Map<Path, Arriving>();
    const have = tops.includes(ROOT)
      ? { revision: undefined }
      : { revision, exceptions: new Map(topmost(tops).map((path) => [path, null])) };
    receiveDifference(repository.session, have, revision, {
      withProperties: true,
      text: (path) => {
        if (nameOf(path) === undefined) return undefined;
        const text = { stored: this.spool.open(), md5: new Md5() };
        arriving.set(path, text);
        return (chunk) => {
          text.md5.update(chunk);
          text.stored.write(chunk);
        };
      },
      node: (node) => {
        const path = node.isDirectory || !node.added ? undefined : nameOf(node.path);
        if (path === undefined) return;
        const text = arriving.get(node.path);
        arriving.delete(node.path);
        receive(node.path, path, this.matchesOf(path, revision, node, text));
        text?.stored.drain(() => undefined);
      },
      absent: (path) => this.noteHidden(repository.names.displayPath(path)),
    });
  }
}
