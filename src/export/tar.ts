/** Streams a tree as a tar archive, in the order in which the server sends its files. */
import type { Bytes } from "../model/text/bytes.ts";
import { storedXattrs, type Entry } from "../model/entry.ts";
import { FsvsError, OutputClosed } from "../model/errors.ts";
import { ancestorsOf, dotted, parentOf, ROOT, type Path } from "../model/path.ts";
import { Property } from "../model/properties.ts";
import type { TextReceiver } from "../repo/content.ts";
import { linkTarget } from "../repo/special.ts";
import { linkKey } from "../sync/plan/links.ts";
import { Spool } from "../sys/filesystem/temporary/spool.ts";
import type { Part } from "./outline.ts";
import { END_OF_ARCHIVE, extendedHeader, memberHeader, padding } from "./pax.ts";
import type { ExportSource, Output } from "./source.ts";

interface OwnerNames {
  readonly user: Bytes;
  readonly group: Bytes;
}

/** The entries of one part that go into the archive. */
interface Members {
  /** The entries are in tree order. */
  readonly entries: ReadonlyMap<Path, Entry>;
  readonly specialTexts: ReadonlyMap<Path, Bytes>;
  readonly owners: ReadonlyMap<Path, OwnerNames>;
}

/** The state that is kept from one part to the next. */
interface Archive {
  readonly output: Output;
  readonly spool: Spool;
  /** The name under which each file with hard links was written. */
  readonly firstNames: Map<string, Path>;
  /** Returns undefined for a file that has to be spooled to learn its size. */
  readonly sizeOf: (path: Path) => bigint | undefined;
  position: "start" | "between members" | "in a member";
}

const NAMELESS: OwnerNames = { user: "", group: "" };

/** Smaller files are spooled, which costs less than remembering the size of each. */
const LARGE_FILE_BYTES = 256 << 10;

const storedName = (value: Bytes | null | undefined): Bytes =>
  /^[ \t]*(?:-?\d+(?:[ \t]+|$))?([^\0\r\n]*)/.exec(value ?? "")?.[1] ?? "";

function membersOf(source: ExportSource, { nodes }: Part): Members {
  const { entries, specialTexts } = source.entriesOf(nodes);
  const byName = source.targetTree.context.options.choice("owners") === "name";
  const owners = (byName ? nodes : []).map(({ path, properties }): [Path, OwnerNames] => [
    path,
    {
      user: storedName(properties.get(Property.owner)),
      group: storedName(properties.get(Property.group)),
    },
  ]);
  const kept = [...entries].filter(([path, entry]) => source.belongsOnDisk(path, entry));
  return { entries: new Map(kept), specialTexts, owners: new Map(owners) };
}

function readLargeSizes({ repository, revision }: ExportSource): Archive["sizeOf"] {
  const sizes = new Map<Path, bigint>();
  repository.session.listTree(ROOT, revision, (stored, { size }) => {
    if (size >= LARGE_FILE_BYTES) sizes.set(stored, size);
  });
  return (path) => sizes.get(repository.names.storePath(path));
}

/**
 * Writes one part. tar sets a directory's mode and time when the archive moves on from it. So we
 * write all entries without content on entering their directory, and repeat a directory's header if
 * we have to enter it again.
 */
class PartWriter {
  private readonly archive: Archive;
  private readonly members: Members;
  /** The part's directory and its ancestors. */
  private readonly base: readonly Path[];
  /** The entries that are not files and contain no files, by parent directory. */
  private readonly unwritten = new Map<Path, Path[]>();
  /** Files that are complete, and arrived while another was being written. */
  private readonly waiting: (() => void)[] = [];
  private entered: readonly Path[] = [];

  constructor(archive: Archive, directory: Path, members: Members, files: Iterable<Path>) {
    this.archive = archive;
    this.members = members;
    this.base = [...ancestorsOf(directory), directory];
    const aboveFiles = new Set(this.base);
    for (const path of files) for (const above of ancestorsOf(path)) aboveFiles.add(above);
    for (const [path, { kind }] of members.entries) {
      if (kind === "file" || aboveFiles.has(path)) continue;
      const siblings = this.unwritten.get(parentOf(path)) ?? [];
      siblings.push(path);
      this.unwritten.set(parentOf(path), siblings);
    }
  }

  /**
   * Returns whether content must follow, which it must not for a hard link to an earlier member.
   */
  private header(path: Path, entry: Entry, size = entry.size): boolean {
    const { output, firstNames } = this.archive;
    const { specialTexts, owners } = this.members;
    const key = linkKey(entry);
    const first = key === undefined ? undefined : firstNames.get(key);
    if (key !== undefined && first === undefined) firstNames.set(key, path);
    const target = entry.kind === "link" ? linkTarget(specialTexts.get(path) ?? "") : "";
    const { mode, uid, gid, mtime } = entry.metadata;
    const { user, group } = owners.get(path) ?? NAMELESS;
    const name = entry.kind === "directory" ? `${dotted(path)}/` : dotted(path);
    const xattrs = storedXattrs(entry);
    const member = {
      name,
      kind: entry.kind,
      size,
      target,
      mode,
      uid,
      gid,
      mtime,
      user,
      group,
      xattrs,
    };
    output.write(
      memberHeader(
        first === undefined
          ? member
          : { ...member, kind: "hard-link", target: dotted(first), xattrs: "" },
      ),
    );
    this.archive.position = "between members";
    return first === undefined;
  }

  private writeWithoutContent(path: Path): void {
    const entry = this.members.entries.get(path);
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
    const { archive } = this;
    this.enter(ancestorsOf(path));
    if (!this.header(path, entry, size)) return { write: () => undefined, close: () => undefined };
    archive.position = "in a member";
    let written = 0;
    const damaged = (): FsvsError =>
      new FsvsError(`${dotted(path)} arrived damaged: its size differs`);
    return {
      write(chunk) {
        written += chunk.length;
        if (written > size) throw damaged();
        archive.output.writeBuffer(chunk);
      },
      close() {
        if (written < size) throw damaged();
        archive.output.write(padding(written));
        archive.position = "between members";
      },
    };
  }

  /** The header needs the size, so a file of unknown size is spooled until it ends. */
  private hold(path: Path, entry: Entry): TextReceiver {
    const held = this.archive.spool.open();
    const close = (md5: string): void => {
      this.waiting.push(() => {
        const member = this.begin(path, entry, BigInt(held.size()));
        held.drain(member.write);
        member.close(md5);
      });
      this.catchUp();
    };
    return { write: held.write, close };
  }

  private catchUp(): void {
    if (this.archive.position === "in a member") return;
    for (const write of this.waiting.splice(0)) write();
  }

  file(path: Path, entry: Entry): TextReceiver {
    const size = entry.properties.has(Property.updatePipe) ? undefined : this.archive.sizeOf(path);
    if (size === undefined || this.archive.position === "in a member")
      return this.hold(path, entry);
    const member = this.begin(path, entry, size);
    const close = (md5: string): void => {
      member.close(md5);
      this.catchUp();
    };
    return { write: member.write, close };
  }

  /** Writes the entries of a part that has no files, since nothing else has triggered that. */
  finish(): void {
    this.enter(this.base);
  }
}

function writePart(source: ExportSource, archive: Archive, part: Part): void {
  const members = membersOf(source, part);
  const files = new Map([...members.entries].filter(([, { kind }]) => kind === "file"));
  const writer = new PartWriter(archive, part.directory, members, files.keys());
  source.fetch(files, part.tops, (path, entry) => writer.file(path, entry));
  writer.finish();
}

export function writeTar(source: ExportSource, output: Output): void {
  const parts = source.parts();
  const archive: Archive = {
    output,
    spool: new Spool(),
    firstNames: new Map(),
    sizeOf: readLargeSizes(source),
    position: "start",
  };
  try {
    for (const part of parts) writePart(source, archive, part);
  } catch (error) {
    // tar accepts an archive that stops between two members, so make it stop inside one.
    if (archive.position === "between members" && !(error instanceof OutputClosed))
      output.write(extendedHeader(1));
    throw error;
  }
  output.write(END_OF_ARCHIVE);
}
