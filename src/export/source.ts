/** The source and the output that all export formats share. */
import { type Entry, isRegistered, lacksContent } from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { ancestorsOf, dotted, type Path, ROOT } from "../model/path.ts";
import {
  applyChanges,
  NO_PROPERTIES,
  type Properties,
  Property,
  storesContent,
} from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { fetchClearContent } from "../repo/clear-content.ts";
import type { TextReceiver } from "../repo/content.ts";
import { type RemoteEntries, toEntries } from "../repo/incoming/remote-entries.ts";
import type { RemoteNode } from "../repo/incoming/remote-node.ts";
import type { Repository } from "../repo/repository.ts";
import type { TargetTree } from "../working-copy/target-tree.ts";
import { Outline, type Part } from "./outline.ts";

export interface Output {
  write(text: Bytes): void;
  writeBuffer(data: Buffer): void;
}

/** A node with one of these properties is not a regular file. */
const NOT_A_FILE = [Property.special, Property.fifo, Property.command];

/** Reads one URL at one revision. Update pipes run in the directory of the target tree. */
export class ExportSource {
  readonly targetTree: TargetTree;
  readonly url: number;
  readonly revision: number;

  constructor(targetTree: TargetTree, url: number, revision: number) {
    this.targetTree = targetTree;
    this.url = url;
    this.revision = revision;
  }

  get repository(): Repository {
    return this.targetTree.remotes.repository(this.url);
  }

  requireDirectory(): void {
    if (!this.repository.require(ROOT, this.revision).isDirectory)
      throw new FsvsError(`${this.repository.url} is a file, not a directory`);
  }

  /** Reads the tree part by part. All its update pipes are approved before this returns. */
  parts(): Iterable<Part> {
    this.requireDirectory();
    const { repository, targetTree } = this;
    const pipes = new Map<Bytes, [stored: Path, Properties]>();
    const outline = Outline.read(repository, this.revision, (node) => {
      const command = node.properties.get(Property.updatePipe);
      if (typeof command !== "string" || pipes.has(command) || node.isDirectory) return;
      const properties = applyChanges(NO_PROPERTIES, node.properties);
      if (storesContent(properties) && !NOT_A_FILE.some((name) => properties.has(name)))
        pipes.set(command, [node.path, properties]);
    });
    this.reportHidden(outline.absent.map((stored) => repository.names.displayPath(stored)));
    for (const [stored, properties] of pipes.values()) {
      const path = repository.names.displayPath(stored);
      targetTree.remotes.requireApproval(path, properties, Property.updatePipe);
    }
    return outline.parts();
  }

  reportHidden(paths: readonly Path[]): void {
    for (const path of paths) {
      const message = `${dotted(path)} is left out: access rules on the server hide it`;
      this.targetTree.context.report({ type: "notice", message });
    }
  }

  /** Owners keep their stored numbers: the accounts of this machine mean nothing to the reader. */
  entriesOf(nodes: readonly RemoteNode[], known?: ReadonlyMap<Path, Entry>): RemoteEntries {
    const { url, revision } = this;
    const rules = { accounts: undefined, warnings: this.targetTree.context.warnings };
    const previous = (path: Path): Entry | undefined => known?.get(path);
    const changes = { nodes, deleted: [], absent: [] };
    return toEntries(this.repository, changes, { url, revision, rules, previous });
  }

  warnOfNoContent(path: Path): void {
    const message = `${dotted(path)} is left out: the repository does not have its content`;
    this.targetTree.context.warnings.warn("restore-content", message);
  }

  /** Whether a restore would put the entry on disk. */
  belongsOnDisk(path: Path, entry: Entry): boolean {
    if (!lacksContent(entry)) return !isRegistered(entry);
    this.warnOfNoContent(path);
    return false;
  }

  /** Fetches the files in one request, which asks for `tops` whole instead of naming each file. */
  fetch(
    files: ReadonlyMap<Path, Entry>,
    tops: readonly Path[],
    open: (path: Path, entry: Entry) => TextReceiver,
  ): void {
    const { url, revision } = this;
    const whole = new Set(tops);
    for (const [path, { properties }] of files)
      this.targetTree.remotes.requireApproval(path, properties, Property.updatePipe);
    const requests = Array.from(files, ([path, entry]) => ({
      path,
      source: { url, path, revision },
      properties: entry.properties,
      within: ancestorsOf(path).find((above) => whole.has(above)),
      open: () => open(path, entry),
    }));
    fetchClearContent(this.targetTree.remotes, requests);
  }
}
