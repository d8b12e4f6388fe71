/** An editor for commits that only add. It writes each node as soon as that is closed. */
import { present } from "../../model/errors.ts";
import { join, nameOf, parentOf, type Path, ROOT } from "../../model/path.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import type { PackedFile } from "../../sys/filesystem/threads/packing-batch.ts";
import type { Extent, ScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import type { CopySource, Editor, TextSender } from "../commit-editor.ts";
import type { Ancestor } from "./ancestors.ts";
import { checkPath, checkProperty } from "./checks.ts";
import type { Contents, Text } from "./contents.ts";
import { Doubt, doubting } from "./doubt.ts";
import { noTotals } from "./read-back.ts";
import type { RevisionFile } from "./revision-file.ts";

interface OpenNode {
  /** From the editor's root. */
  readonly path: Path;
  readonly properties: Map<Bytes, Bytes>;
  /** A directory's children, each with its kind and ID. */
  readonly entries: Map<Bytes, Bytes> | undefined;
  text?: Text;
}

/** The fields of a node in the revision file. Those without a value are left out. */
interface NodeFields {
  readonly type: "file" | "dir";
  readonly pred?: string;
  readonly count: number;
  readonly text: string | undefined;
  readonly props: string | undefined;
  readonly cpath: Bytes;
}

const notAnAddition = (path: Path): Doubt => new Doubt(`${path || "."} is not simply added`);

const CHANGES_IN_MEMORY = 500;

export class OnePassEditor implements Editor {
  readonly totals = noTotals();
  private readonly file: RevisionFile;
  private readonly contents: Contents;
  private readonly revision: number;
  private readonly ancestors: readonly Ancestor[];
  /** The editor's root, from the root of the repository. */
  private readonly base: Path;
  private readonly stack: OpenNode[];
  /** The list of changes ends the file, so its lines wait here and then in the scratch file. */
  private readonly changes: Bytes[] = [];
  private readonly spilledChanges: Extent[] = [];
  private readonly scratch: ScratchFile;

  /** The last of the `ancestors` is the editor's root. */
  constructor(
    file: RevisionFile,
    contents: Contents,
    revision: number,
    ancestors: readonly Ancestor[],
    scratch: ScratchFile,
  ) {
    this.scratch = scratch;
    this.file = file;
    this.contents = contents;
    this.revision = revision;
    this.ancestors = ancestors;
    const { path, entries } = present(ancestors.at(-1), "root of the edit");
    this.base = path;
    this.stack = [{ path: ROOT, properties: new Map(), entries }];
  }

  private get current(): OpenNode {
    return present(this.stack.at(-1), "open node");
  }

  get currentPath(): Path {
    return this.current.path;
  }

  delete(path: Path): void {
    throw notAnAddition(path);
  }

  open(path: Path): void {
    throw notAnAddition(path);
  }

  add(path: Path, isDirectory: boolean, from?: CopySource): void {
    const { entries } = this.current;
    if (from || parentOf(path) !== this.currentPath || entries?.has(nameOf(path)) !== false)
      throw notAnAddition(path);
    checkPath(path);
    this.stack.push({ path, properties: new Map(), entries: isDirectory ? new Map() : undefined });
  }

  setProperty(name: Bytes, value: Bytes | null): void {
    const { path, properties } = this.current;
    if (path === ROOT) throw notAnAddition(path);
    if (value === null) return void properties.delete(name);
    checkProperty(name, value);
    properties.set(name, value);
  }

  text(): TextSender {
    const node = this.current;
    return this.contents.startText((text) => (node.text = text));
  }

  readonly packedText = (packed: PackedFile): void => {
    this.current.text = this.contents.packedText(packed);
  };

  /** Returns the node's ID. */
  private writeNode(node: string, { type, pred, count, text, props, cpath }: NodeFields): string {
    const id = `${node}.0.r${this.revision}/${this.file.offset}`;
    const line = (name: string, value: string | undefined): string =>
      value === undefined ? "" : `${name}: ${value}\n`;
    this.file.append(
      `id: ${id}\ntype: ${type}\n${line("pred", pred)}count: ${count}\n` +
        `${line("text", text)}${line("props", props)}cpath: ${cpath}\ncopyroot: 0 /\n\n`,
    );
    return id;
  }

  private textField(
    { path, entries, text }: OpenNode,
    md5: string | undefined,
  ): string | undefined {
    if (entries) return entries.size > 0 ? this.contents.listing(entries) : undefined;
    if (!text || !md5) throw new Doubt(`${path} has no text`);
    return this.contents.text(text, md5);
  }

  close(md5?: string): void {
    const node = this.current;
    const { path, properties, entries } = node;
    this.stack.pop();
    const type = entries ? "dir" : "file";
    const cpath = `/${join(this.base, path)}`;
    const number = this.totals.nodes.toString(36);
    this.totals.nodes++;
    this.totals.children += entries?.size ?? 0;
    this.totals.properties += properties.size;
    this.totals.bytes += node.text?.place.size ?? 0;
    const id = this.writeNode(`${number}-${this.revision}`, {
      type,
      count: 0,
      text: this.textField(node, md5),
      props: properties.size > 0 ? this.contents.properties(properties) : undefined,
      cpath,
    });
    this.current.entries?.set(nameOf(path), `${type} ${id}`);
    // As libsvn does, the list of changes names a node by the ID it had in its transaction.
    const change = `_${number}.0.t${this.revision - 1}-0 add-${type}`;
    this.changes.push(`${change} ${!entries} ${properties.size > 0} false ${cpath}\n\n`);
    if (this.changes.length >= CHANGES_IN_MEMORY) doubting(() => this.spillChanges());
  }

  private spillChanges(): void {
    this.spilledChanges.push(this.scratch.append(toBuffer(this.changes.splice(0).join(""))));
  }

  /** Writes the directories above the new tree, and returns the offset of the root's node. */
  private writeAncestors(): number {
    let child: [name: Bytes, entry: Bytes] | undefined;
    let offset = 0;
    for (const { path, node, id, count, properties, entries } of [...this.ancestors].reverse()) {
      if (child) entries.set(...child);
      const text = this.contents.listing(entries);
      offset = this.file.offset;
      const successor = this.writeNode(node, {
        type: "dir",
        pred: id,
        count: count + 1,
        text,
        props: properties,
        cpath: `/${path}`,
      });
      child = [nameOf(path), `dir ${successor}`];
    }
    return offset;
  }

  /** Closes what is still open, and ends the file with the list of changes and two offsets. */
  finish(): void {
    while (this.stack.length > 1) this.close();
    const rootOffset = this.writeAncestors();
    const changesOffset = this.file.offset;
    for (const extent of this.spilledChanges) this.file.append(this.scratch.read(extent));
    this.file.append(this.changes.join(""));
    this.file.append(`\n${rootOffset} ${changesOffset}\n`);
    this.file.finish();
  }
}
