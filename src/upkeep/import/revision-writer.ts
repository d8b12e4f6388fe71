/** Sends one step of a history as one revision, and keeps track of what the URL then holds. */
import { inContext } from "../../model/errors.ts";
import {
  ancestorsOf,
  dotted,
  inTreeOrder,
  isWithin,
  join,
  nameOf,
  namesOf,
  parentOf,
  type Path,
  ROOT,
} from "../../model/path.ts";
import {
  changesBetween,
  guardsContent,
  guardsOf,
  NO_PROPERTIES,
  type Properties,
  Property,
  storesContent,
} from "../../model/properties.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { Names } from "../../repo/names.ts";
import { Pipe } from "../../repo/pipe.ts";
import type { Repository } from "../../repo/repository.ts";
import { linkText } from "../../repo/special.ts";
import { ANY_REVISION, type Editor } from "../../svn/commit-editor.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { Md5 } from "../../sys/libraries/hash.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { withCleanRecipients } from "../../working-copy/secrets/age-keys.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { GitRepository } from "./git/repository.ts";
import type { Node } from "./history.ts";

/** A node as the repository has it, or is to have it. */
export interface StoredNode extends Pick<Node, "kind" | "content"> {
  readonly properties: Properties;
}

/** Its properties lack those that describe withheld content, which are found as it is sent. */
export type StoredChanges = ReadonlyMap<Path, StoredNode | null>;

const OF_WITHHELD_CONTENT = [Property.originalMd5, Property.size];
/** Deleting this property, which is never set, touches a node without changing it. */
const NEVER_SET = "fsvs:empty-commit";

const hasSameText = (old: StoredNode, node: StoredNode): boolean =>
  old.content === node.content &&
  changesBetween(guardsOf(old.properties), guardsOf(node.properties)).size === 0;

export class RevisionWriter {
  /** The bytes of content that were read from git so far. */
  bytes = 0;
  private readonly wc: WorkingCopy;
  private readonly git: GitRepository;
  private readonly repository: Repository;
  private readonly stored: Map<Path, StoredNode>;

  /** `stored` is the URL's tree, and is changed along with it. */
  constructor(
    wc: WorkingCopy,
    git: GitRepository,
    repository: Repository,
    stored: Map<Path, StoredNode>,
  ) {
    this.wc = wc;
    this.git = git;
    this.repository = repository;
    this.stored = stored;
  }

  private pipe(path: Path, command: Bytes, read: (sink: Sink) => void, sink: Sink): void {
    const { context, location, remotes } = this.wc;
    const clean = withCleanRecipients(command, context.areas, location.waa);
    const pipe = Pipe.start(Property.commitPipe, clean, path, remotes.environmentFor(path), sink);
    try {
      read(pipe.write);
      pipe.finish();
    } finally {
      pipe.abort();
    }
  }

  /** Returns the digest of the stored text, and adds to `properties` what describes the content. */
  private sendText(
    editor: Editor,
    path: Path,
    { kind, content }: StoredNode,
    properties: Map<Bytes, Bytes>,
  ): string {
    const [sender, sent, clear] = [editor.text(), new Md5(), new Md5()];
    const send: Sink = (chunk) => {
      sent.update(chunk);
      sender.write(chunk);
    };
    const before = this.bytes;
    const read = (sink: Sink): void =>
      this.git.stream(content, (chunk) => {
        this.bytes += chunk.length;
        clear.update(chunk);
        sink(chunk);
      });
    const command = properties.get(Property.commitPipe);
    if (kind === "link")
      send(toBuffer(this.repository.names.storeText(linkText(this.git.read(content)))));
    else if (!storesContent(properties)) read(() => undefined);
    else if (command === undefined) read(send);
    else this.pipe(path, command, read, send);
    sender.end();
    const md5 = clear.hex();
    if (guardsContent(properties) && properties.get(Property.store) !== "metadata")
      properties.set(Property.originalMd5, md5);
    if (!storesContent(properties)) properties.set(Property.size, String(this.bytes - before));
    return sent.hex();
  }

  /** The node is open, and was `old` until now. */
  private fill(editor: Editor, path: Path, old: StoredNode | undefined, node: StoredNode): void {
    const properties = new Map(node.properties);
    const name = nameOf(path);
    if (Names.isDigest(this.repository.names.storePath(name)))
      properties.set(Property.name, Names.spellOut(name));
    let md5: string | undefined;
    if (old && hasSameText(old, node)) {
      for (const kept of OF_WITHHELD_CONTENT) {
        const value = old.properties.get(kept);
        if (value !== undefined) properties.set(kept, value);
      }
    } else if (node.kind !== "directory")
      md5 = inContext(dotted(path), () => this.sendText(editor, path, node, properties));
    for (const change of changesBetween(old?.properties ?? NO_PROPERTIES, properties))
      editor.setProperty(...change);
    if (node.kind !== "directory") editor.close(md5);
    this.stored.set(path, { ...node, properties });
  }

  /** Whether sending the node would change anything. */
  differs(path: Path, node: StoredNode | null): boolean {
    const old = this.stored.get(path);
    if (!old || !node) return Boolean(old) !== Boolean(node);
    const names = [...changesBetween(old.properties, node.properties).keys()];
    const derived: readonly Bytes[] = [...OF_WITHHELD_CONTENT, Property.name];
    return (
      old.kind !== node.kind ||
      !hasSameText(old, node) ||
      names.some((name) => !derived.includes(name))
    );
  }

  /**
   * `base` is the URL's last revision, against which the repository checks that nobody else has
   * changed a node. If the URL has to be created, `newBase` is its path below the editor's root.
   */
  send(
    editor: Editor,
    changes: StoredChanges,
    renames: ReadonlyMap<Path, Path>,
    { base, newBase }: { base: number; newBase: Path },
  ): void {
    const { stored, repository } = this;
    const storedPath = (path: Path): Path => join(newBase, repository.names.storePath(path));
    const sources = new Map(Array.from(renames, ([to, from]) => [to, stored.get(from)]));
    const removed = new Set<Path>();
    for (const name of namesOf(newBase)) editor.add(join(editor.currentPath, name), true);
    editor.setProperty(NEVER_SET, null);

    for (const [path, node] of inTreeOrder(changes, ([key]) => key)) {
      throwIfInterrupted();
      const old = stored.get(path);
      const isDirectory = node?.kind === "directory";
      stored.delete(path);
      if (!node && removed.has(parentOf(path))) {
        removed.add(path);
        continue;
      }
      const target = storedPath(path);
      while (!isWithin(target, editor.currentPath)) editor.close();
      for (const above of ancestorsOf(target))
        if (above.length > editor.currentPath.length) editor.open(above, true, ANY_REVISION);
      const stays = old !== undefined && old.kind === node?.kind;
      if (old && !stays) {
        editor.delete(target, base);
        removed.add(path);
      }
      if (!node) continue;
      const from = renames.get(path);
      const source =
        !stays && sources.get(path)?.kind === node.kind ? sources.get(path) : undefined;
      if (source && from !== undefined)
        editor.add(target, false, { url: repository.urlOf(from), revision: base });
      else if (path !== ROOT && stays) editor.open(target, isDirectory, base);
      else if (path !== ROOT) editor.add(target, isDirectory);
      this.fill(editor, path, stays ? old : source, node);
    }
  }
}
