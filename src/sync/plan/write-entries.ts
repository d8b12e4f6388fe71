/** Creates the entries that a plan writes, each under its temporary name. */
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { FsvsError, hasCode, present } from "../../model/errors.ts";
import { ProgressCounter } from "../../model/events.ts";
import { lazy } from "../../model/lazy.ts";
import { dotted, inTreeOrder, parentOf, type Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import type { Attributes } from "../../model/step.ts";
import { type ContentRequest, fetchClearContent } from "../../repo/clear-content.ts";
import type { TextReceiver } from "../../repo/content.ts";
import { linkTarget, parseSpecial } from "../../repo/special.ts";
import { type Staged, TemporaryEntries } from "../../restore/temporary-entries.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import { Md5, md5Of } from "../../sys/libraries/hash.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { installCommand } from "./install.ts";
import { linkKey } from "./links.ts";
import type { Plan, Write } from "./plan.ts";

export interface StagedWrite extends Staged {
  /** The digest of the content that was written, if there was any. */
  readonly md5?: string | undefined;
  /** For a hard link to a staged file, these are the attributes that were asked for that file. */
  readonly linkedTo?: Attributes | undefined;
  /** The entry is inside a new directory, which nobody else can enter until it is in place. */
  readonly sealed: boolean;
}

/** Sees the content of each large file that is written, and then its digest. */
export type ContentTap = (write: Write) => { write: Sink; close(md5: string): void } | undefined;

export class EntryWriter {
  readonly temporary: TemporaryEntries;
  readonly staged = new Map<Path, StagedWrite | null>();
  private readonly targetTree: TargetTree;
  private readonly plan: Plan;
  private readonly tap: ContentTap | undefined;
  private readonly progress: ProgressCounter;

  constructor(
    targetTree: TargetTree,
    plan: Plan,
    tap: ContentTap | undefined,
    whole?: EntryWriter,
  ) {
    const { tree, context } = targetTree;
    const total = plan.writes.size + (plan.spilled?.nodes.count ?? 0);
    this.targetTree = targetTree;
    this.plan = plan;
    this.tap = tap;
    this.temporary = whole?.temporary ?? new TemporaryEntries(tree, context.warnings);
    this.progress = whole?.progress ?? new ProgressCounter(context.report, total);
  }

  /** A writer for further entries inside the directories that this one has staged. */
  forPart(plan: Plan): EntryWriter {
    return new EntryWriter(this.targetTree, plan, this.tap, this);
  }

  done(path: Path, { stat, xattrs }: Staged, md5?: string, linkedTo?: Attributes): void {
    this.staged.set(path, { stat, xattrs, md5, linkedTo, sealed: !this.temporary.names.has(path) });
    this.progress.add(1, 0);
  }

  private receiver(write: Write): TextReceiver {
    const { path, entry, attributes } = write;
    if (entry.kind === "link") return this.linkReceiver(write);
    const sparse = entry.properties.has(Property.sparse);
    const file = lazy(() => this.temporary.file(path, sparse));
    const tap = lazy(() => this.tap?.(write));
    const takeWhole: TextReceiver["takeWhole"] =
      sparse || !TemporaryEntries.isPlain(attributes)
        ? undefined
        : (text, verify) => {
            this.progress.add(0, text.length);
            this.temporary.smallFile(path, text, attributes, (staged, md5) => {
              verify(md5);
              this.done(path, staged, md5);
            });
          };
    return {
      write: (chunk) => {
        file().write(chunk);
        tap()?.write(chunk);
        this.progress.add(0, chunk.length);
      },
      close: (md5) => {
        this.done(path, file().finish(attributes), md5);
        tap()?.close(md5);
      },
      takeWhole,
    };
  }

  private linkReceiver(write: Write): TextReceiver {
    let text = "";
    return {
      write: (chunk) => void (text = (text + chunk.toString("latin1")).slice(0, 1 << 15)),
      close: () => this.link(write, this.targetTree.remotes.names().restoreText(text)),
    };
  }

  private link({ path, attributes }: Write, text: Bytes): void {
    if (parseSpecial(text)?.kind !== "link")
      throw new FsvsError(`${dotted(path)} is no link in the repository`);
    this.done(path, this.temporary.link(path, linkTarget(text), attributes), md5Of(text));
  }

  private node({ path, entry, attributes }: Write): void {
    try {
      this.done(path, this.temporary.node(path, entry.kind, entry.size, attributes));
    } catch (error) {
      if (!hasCode(error, "EPERM", "ENOTSUP", "ENOSYS")) throw error;
      this.targetTree.context.warnings.warn("restore-special", error.message);
      this.staged.set(path, null);
    }
  }

  private localFile(write: Write, read: (sink: Sink) => void): void {
    const receiver = this.receiver(write);
    const md5 = new Md5();
    read((chunk) => {
      md5.update(chunk);
      receiver.write(chunk);
    });
    receiver.close(md5.hex());
  }

  /** Returns the topmost directory above the path that can be fetched whole, if there is one. */
  private newTop(path: Path): Path | undefined {
    let top: Path | undefined;
    const { writes, isWhole } = this.plan;
    for (let at = parentOf(path); writes.has(at) && isWhole(at); at = parentOf(at)) top = at;
    return top;
  }

  create(writes: readonly Write[], wholeDirectories: boolean): void {
    const requests: ContentRequest[] = [];
    for (const write of writes) {
      throwIfInterrupted();
      const { path, entry, content } = write;
      if (entry.kind === "directory") this.temporary.directory(path, write.attributes);
      else if (entry.kind !== "file" && entry.kind !== "link") this.node(write);
      else if (content && "text" in content) {
        if (entry.kind === "link") this.link(write, content.text);
        else this.localFile(write, (sink) => sink(toBuffer(content.text)));
      } else if (content && "file" in content) {
        this.localFile(write, (sink) =>
          openFile(content.file, "r").use((file) => file.readInto(sink)),
        );
      } else {
        const { source } = present(content, "content");
        const within = wholeDirectories ? this.newTop(path) : undefined;
        const properties = entry.kind === "file" ? entry.properties : new Map<Bytes, Bytes>();
        requests.push({ path, source, properties, within, open: () => this.receiver(write) });
      }
    }
    fetchClearContent(this.targetTree.remotes, requests);
    this.temporary.drain();
  }

  /** Returns whether the hard link could be made. */
  hardLink({ path, entry }: Write, first: Path): boolean {
    const isStaged = this.plan.writes.has(first);
    if (isStaged && !this.staged.get(first)) return false;
    try {
      const staged = this.temporary.hardLink(path, isStaged ? this.temporary.pathOf(first) : first);
      this.done(
        path,
        staged,
        this.staged.get(first)?.md5 ?? entry.md5,
        this.plan.writes.get(first)?.attributes,
      );
      return true;
    } catch (error) {
      if (!hasCode(error, "EXDEV", "EPERM", "ENOTSUP", "EMLINK", "ENOENT")) throw error;
      const message = `${dotted(path)} is restored as a copy of ${dotted(first)}, not as a hard link: ${error.reason}`;
      this.targetTree.context.warnings.warn("restore-hardlink", message);
      return false;
    }
  }

  createAll(): void {
    const firsts = new Map<string, Path>();
    const links: [Write, Path][] = [];
    const separate = inTreeOrder(this.plan.writes.values(), ({ path }) => path).filter((write) => {
      if (installCommand(write) !== undefined) this.temporary.assignTemporaryName(write.path);
      const key = installCommand(write) === undefined ? linkKey(write.entry) : undefined;
      const first = write.linkTo ?? (key === undefined ? undefined : firsts.get(key));
      if (first !== undefined) links.push([write, first]);
      else if (key !== undefined) firsts.set(key, write.path);
      return first === undefined;
    });
    this.create(separate, true);
    this.create(
      links.filter(([write, first]) => !this.hardLink(write, first)).map(([write]) => write),
      false,
    );
  }
}
