/** Brings the content of versions into memory. What a pipe decrypts is never written to a file. */
import { hasCode, present } from "../../model/errors.ts";
import { skipped } from "../../model/events.ts";
import type { Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import { type Bytes, fromBuffer } from "../../model/text/bytes.ts";
import { fetchTexts } from "../../repo/content.ts";
import { linkText } from "../../repo/special.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import { Spool, type Spooled } from "../../sys/filesystem/temporary/spool.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import type { Version } from "../diff/comparison.ts";
import { MAX_TEXT_BYTES } from "../lines/lines.ts";
import { inDirectory } from "../log/lineage.ts";
import { UpdatePipes } from "../update-pipes.ts";

/** Why the lines of a file cannot be shown. */
export type NoText = "binary" | "too large" | "not stored" | "unreadable";

export type Text = { readonly text: Bytes } | NoText;

/** Passes content on for as long as it may be a text that fits into memory. */
export class TextCheck {
  problem: "binary" | "too large" | undefined;
  private readonly sink: Sink;
  private readonly mayBeBinary: boolean;
  private size = 0;

  /** The input of a pipe may be binary, although its output is text. */
  constructor(sink: Sink, mayBeBinary = false) {
    this.sink = sink;
    this.mayBeBinary = mayBeBinary;
  }

  readonly write: Sink = (chunk) => {
    this.size += chunk.length;
    if (this.problem) return;
    if (!this.mayBeBinary && chunk.includes(0)) this.problem = "binary";
    else if (this.size > MAX_TEXT_BYTES) this.problem = "too large";
    else this.sink(chunk);
  };
}

/** Collects what `read` gives to its sink. It returns false if the content could not be read. */
export function collectText(read: (sink: Sink) => boolean): Text {
  let text = "";
  const check = new TextCheck((chunk) => (text += fromBuffer(chunk)));
  return read(check.write) ? (check.problem ?? { text }) : "unreadable";
}

/** Reads a file of the tree, or the output of a registered command. */
export function localText({ tree, context }: TargetTree, path: Path, file?: Bytes): Text {
  return collectText((sink) => {
    try {
      (file === undefined ? tree.openFile(path) : openFile(file, "r")).use((input) =>
        input.readInto(sink, MAX_TEXT_BYTES + 1),
      );
      return true;
    } catch (error) {
      if (!hasCode(error, "EACCES", "EPERM", "ENOENT")) throw error;
      context.report(skipped(error));
      return false;
    }
  });
}

interface Request {
  readonly url: number;
  readonly revision: number;
  readonly directory: Path | undefined;
  readonly wanted: Map<Path, Version[]>;
}

export class VersionTexts {
  readonly pipes: UpdatePipes;
  private readonly targetTree: TargetTree;
  private readonly spool = new Spool();
  private readonly fetched = new Map<Version, { stored: Spooled; check: TextCheck }>();

  constructor(targetTree: TargetTree) {
    this.targetTree = targetTree;
    this.pipes = new UpdatePipes(targetTree);
  }

  private receiverFor(version: Version): Sink {
    const stored = this.spool.open();
    const check = new TextCheck(stored.write, version.properties.has(Property.updatePipe));
    this.fetched.set(version, { stored, check });
    return check.write;
  }

  /** Makes one request for each revision. Every version must then be taken, to free its room. */
  fetch(versions: readonly Version[]): void {
    const { remotes } = this.targetTree;
    const requests = new Map<string, Request>();
    for (const version of versions) {
      const { source, anchor } = version;
      if (!source) continue;
      const { url, revision, path } = anchor ? source : remotes.past.find(source);
      const directory = anchor?.directory;
      const key = JSON.stringify([url, revision, directory]);
      const request: Request = requests.get(key) ?? { url, revision, directory, wanted: new Map() };
      requests.set(key, request);
      request.wanted.set(path, [...(request.wanted.get(path) ?? []), version]);
    }
    for (const { url, revision, directory, wanted } of requests.values()) {
      const repository = remotes.repository(url);
      inDirectory(repository, directory, () =>
        fetchTexts(repository, revision, [...wanted.keys()], (path) => {
          const sinks = (wanted.get(path) ?? []).map((version) => this.receiverFor(version));
          return { write: (chunk) => sinks.forEach((sink) => sink(chunk)), close: () => undefined };
        }),
      );
    }
  }

  /** The content of a file, or the stored form of a link. */
  take(path: Path, version: Version): Text {
    const { source, properties, kind, file } = version;
    const { tree, remotes } = this.targetTree;
    if (!source)
      return kind === "link"
        ? { text: linkText(tree.readLink(path)) }
        : localText(this.targetTree, path, file);
    const { stored, check } = present(this.fetched.get(version), "fetched text");
    this.fetched.delete(version);
    const feed = (sink: Sink): void => stored.drain(sink);
    const { revision } = source;
    const text =
      check.problem ??
      collectText((sink) => this.pipes.decode({ path, revision, properties }, feed, sink));
    stored.drain(() => undefined);
    return kind === "link" && typeof text === "object"
      ? { text: remotes.names().restoreText(text.text) }
      : text;
  }
}
