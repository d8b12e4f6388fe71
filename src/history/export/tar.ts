/** Streams a tree as a tar archive, in the order in which the server sends its files. */
import type { Bytes } from "../../model/bytes.ts";
import { storedXattrs, UNKNOWN_SIZE, type Entry } from "../../model/entry.ts";
import { FsvsError, OutputClosed } from "../../model/errors.ts";
import { ancestorsOf, dotted, parentOf, ROOT, type Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import type { TextReceiver } from "../../repo/content.ts";
import { withSizes } from "../../repo/remote-entries.ts";
import { linkTarget } from "../../repo/special.ts";
import { linkKey } from "../../sync/stager.ts";
import { Spool } from "../../sys/spool.ts";
import { END_OF_ARCHIVE, extendedHeader, memberHeader, padding } from "./pax.ts";
import type { ExportSource, Output } from "./source.ts";

interface OwnerNames {
  readonly user: Bytes;
  readonly group: Bytes;
}

interface ArchiveTree {
  /** In tree order. */
  readonly entries: ReadonlyMap<Path, Entry>;
  readonly specialTexts: ReadonlyMap<Path, Bytes>;
  readonly owners: ReadonlyMap<Path, OwnerNames>;
}

const NAMELESS: OwnerNames = { user: "", group: "" };

const storedName = (value: Bytes | null | undefined): Bytes =>
  /^[ \t]*(?:-?\d+(?:[ \t]+|$))?([^\0\r\n]*)/.exec(value ?? "")?.[1] ?? "";

function readArchiveTree(source: ExportSource): ArchiveTree {
  const changes = source.readTree();
  const { entries, specialTexts } = source.entriesOf(changes);
  const byName = source.site.context.options.choice("owners") === "name";
  const owners = (byName ? changes.nodes : []).map(({ path, properties }): [Path, OwnerNames] => [
    path,
    {
      user: storedName(properties.get(Property.owner)),
      group: storedName(properties.get(Property.group)),
    },
  ]);
  const kept = new Map([...entries].filter(([path, entry]) => source.belongsOnDisk(path, entry)));
  return {
    entries: withSizes(source.repository, kept, ROOT, source.revision),
    specialTexts,
    owners: new Map(owners),
  };
}

/**
 * tar gives a directory its mode and time when the archive leaves it. So all that has no content is
 * written on entering its directory, and a directory that is entered again is named again.
 */
class TarWriter {
  private readonly tree: ArchiveTree;
  private readonly output: Output;
  private readonly spool = new Spool();
  /** By directory, the entries that are no files and have none below them. */
  private readonly unwritten = new Map<Path, Path[]>();
  private readonly firstNames = new Map<string, Path>();
  /** Files that are complete, and arrived while another was being written. */
  private readonly waiting: (() => void)[] = [];
  private entered: readonly Path[] = [];
  private streaming = false;

  constructor(tree: ArchiveTree, files: Iterable<Path>, output: Output) {
    this.tree = tree;
    this.output = output;
    const aboveFiles = new Set([ROOT]);
    for (const path of files) for (const above of ancestorsOf(path)) aboveFiles.add(above);
    for (const [path, { kind }] of tree.entries) {
      if (kind === "file" || aboveFiles.has(path)) continue;
      const siblings = this.unwritten.get(parentOf(path)) ?? [];
      siblings.push(path);
      this.unwritten.set(parentOf(path), siblings);
    }
  }

  /** Returns whether content is to follow, which for a further name of a file it is not. */
  private header(path: Path, entry: Entry, size = entry.size): boolean {
    const key = linkKey(entry);
    const first = key === undefined ? undefined : this.firstNames.get(key);
    if (key !== undefined && first === undefined) this.firstNames.set(key, path);
    const target = entry.kind === "link" ? linkTarget(this.tree.specialTexts.get(path) ?? "") : "";
    this.output.write(
      memberHeader({
        ...entry.metadata,
        ...(this.tree.owners.get(path) ?? NAMELESS),
        name: entry.kind === "directory" ? `${dotted(path)}/` : dotted(path),
        size,
        ...(first === undefined
          ? { kind: entry.kind, target, xattrs: storedXattrs(entry) }
          : { kind: "hard-link", target: dotted(first), xattrs: "" }),
      }),
    );
    return first === undefined;
  }

  private writeWithoutContent(path: Path): void {
    const entry = this.tree.entries.get(path);
    if (entry) this.header(path, entry);
    for (const child of this.unwritten.get(path) ?? []) this.writeWithoutContent(child);
    this.unwritten.delete(path);
  }

  private enter(directories: readonly Path[]): void {
    directories.forEach((path, depth) => {
      if (this.entered[depth] !== path) this.writeWithoutContent(path);
    });
    this.entered = directories;
  }

  private begin(path: Path, entry: Entry, size: bigint): TextReceiver {
    this.enter(ancestorsOf(path));
    if (!this.header(path, entry, size)) return { write: () => undefined, close: () => undefined };
    let written = 0;
    const check = (isRight: boolean): void => {
      if (!isRight) throw new FsvsError(`${dotted(path)} arrived damaged: its size differs`);
    };
    return {
      write: (chunk) => {
        check((written += chunk.length) <= size);
        this.output.writeBuffer(chunk);
      },
      close: () => {
        check(written === Number(size));
        this.output.write(padding(written));
      },
    };
  }

  /** A header needs the size, so what comes out of a pipe is held until it ends. */
  private hold(path: Path, entry: Entry): TextReceiver {
    const held = this.spool.open();
    const close = (md5: string): void => {
      this.waiting.push(() => {
        const member = this.begin(path, entry, BigInt(held.size()));
        held.drain(member.write);
        member.close(md5);
      });
      if (!this.streaming) this.catchUp();
    };
    return { write: held.write, close };
  }

  private catchUp(): void {
    for (const write of this.waiting.splice(0)) write();
  }

  file(path: Path, entry: Entry): TextReceiver {
    if (this.streaming || entry.size === UNKNOWN_SIZE || entry.properties.has(Property.updatePipe))
      return this.hold(path, entry);
    const member = this.begin(path, entry, entry.size);
    this.streaming = true;
    const close = (md5: string): void => {
      member.close(md5);
      this.streaming = false;
      this.catchUp();
    };
    return { write: member.write, close };
  }

  finish(): void {
    this.enter([ROOT]);
    this.output.write(END_OF_ARCHIVE);
  }

  /** An archive that stops between two members looks whole to tar; this makes it stop inside one. */
  breakOff(): void {
    if (this.entered.length > 0 && !this.streaming) this.output.write(extendedHeader(1));
  }
}

export function writeTar(source: ExportSource, output: Output): void {
  const tree = readArchiveTree(source);
  const files = new Map([...tree.entries].filter(([, { kind }]) => kind === "file"));
  const writer = new TarWriter(tree, files.keys(), output);
  try {
    source.fetch(files, true, (path, entry) => writer.file(path, entry));
  } catch (error) {
    if (!(error instanceof OutputClosed)) writer.breakOff();
    throw error;
  }
  writer.finish();
}
