/**
 * Builds new entries beside their targets, under temporary names, without changing any existing
 * one. A new directory is built whole and private, so that one rename puts all of it in place.
 */
import type { Warnings } from "../config/warnings.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { present } from "../model/errors.ts";
import type { FileStat, Kind, Metadata } from "../model/metadata.ts";
import { contentsFirst, dotted, join, nameOf, parentOf, type Path } from "../model/path.ts";
import { STAGED_PREFIX, type Attributes } from "../model/step.ts";
import { encodeXattrs, type Xattrs } from "../model/xattrs.ts";
import { attributesOf } from "../sys/filesystem/attributes.ts";
import type { Directory } from "../sys/filesystem/directory.ts";
import type { OpenFile, Sink } from "../sys/filesystem/file.ts";
import { randomHex, userId } from "../sys/process/process.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import { xattrsAt } from "../sys/filesystem/xattrs.ts";
import { applyAttributes, applyAttributesAt, dropInheritedAcls } from "./attributes.ts";
import { FileWriter } from "./file-writer.ts";
import { WriteBehind } from "./write-behind.ts";

/** What a staged entry really got, which may be less than was asked for. */
export interface Staged {
  readonly stat: FileStat;
  /** Undefined if none were asked for. */
  readonly xattrs: Xattrs | undefined;
}

export interface StagedFile {
  readonly write: Sink;
  finish(attributes: Attributes): Staged;
}

interface NewDirectory {
  /** Where it is for now. */
  readonly at: Path;
  readonly inode: bigint;
  readonly attributes: Attributes;
}

export class TemporaryEntries {
  /** The temporary name of each entry that needs a rename of its own. */
  readonly names = new Map<Path, Bytes>();
  private readonly tree: Tree;
  private readonly warnings: Warnings;
  private readonly prefix = `${STAGED_PREFIX}${randomHex(8)}-`;
  private readonly directories = new Map<Path, NewDirectory>();
  private readonly openFiles = new Set<OpenFile>();
  private writeBehind: WriteBehind | undefined;

  constructor(tree: Tree, warnings: Warnings) {
    this.tree = tree;
    this.warnings = warnings;
  }

  /** Gives the entry a temporary name even if its directory is new. */
  setApart(path: Path): void {
    this.names.set(path, this.prefix + String(this.names.size));
  }

  /** Where the entry is while it is staged. */
  pathOf(path: Path): Path {
    const parent = this.directories.get(parentOf(path));
    if (!parent && !this.names.has(path)) this.setApart(path);
    return join(parent?.at ?? parentOf(path), this.names.get(path) ?? nameOf(path));
  }

  private locate(path: Path): [Directory, Bytes] {
    return this.tree.locate(this.pathOf(path));
  }

  /** Inside a new directory, an entry starts with no attributes to remove. */
  private needed(path: Path, attributes: Attributes): Attributes {
    const bare = attributes.xattrs === "" && this.directories.has(parentOf(path));
    return bare ? { ...attributes, xattrs: undefined } : attributes;
  }

  /** Its attributes are set by `finishDirectories`. */
  directory(path: Path, attributes: Attributes): void {
    const [parent, name] = this.locate(path);
    parent.createDirectory(name, dotted(path));
    if (attributes.xattrs !== undefined && this.names.has(path))
      dropInheritedAcls(xattrsAt(parent, name));
    const { inode } = this.statOf(path);
    this.directories.set(path, { at: this.pathOf(path), inode, attributes });
  }

  file(path: Path, sparse: boolean): StagedFile {
    const [parent, name] = this.locate(path);
    const file = parent.createFile(name, dotted(path));
    const writer = new FileWriter(file, sparse);
    this.openFiles.add(file);
    const finish = (attributes: Attributes): Staged => {
      writer.finish();
      const access = attributesOf(file, dotted(path));
      applyAttributes(
        access,
        // Without a name of its own yet, it has no capability to keep.
        { ...file.stat(), links: 0 },
        this.needed(path, attributes),
        this.warnings,
      );
      const xattrs =
        attributes.xattrs === undefined ? undefined : encodeXattrs(access.xattrs.read());
      this.openFiles.delete(file);
      return file.use(() => ({ stat: file.stat(), xattrs }));
    };
    return { write: writer.write, finish };
  }

  /** Whether `smallFile` can give a file these attributes. */
  static isPlain(attributes: Attributes): attributes is Attributes & Metadata {
    const { mode, uid, gid, mtime, xattrs } = attributes;
    const complete = mode !== undefined && gid !== undefined && mtime !== undefined;
    return complete && !xattrs && (userId() === 0 ? uid !== undefined : uid === userId());
  }

  /** Writes a whole file on another thread, and tells the listener by the time `drain` returns. */
  smallFile(
    path: Path,
    content: Buffer,
    attributes: Attributes & Metadata,
    listener: (staged: Staged, md5: string) => void,
  ): void {
    (this.writeBehind ??= new WriteBehind()).add(
      () => this.locate(path),
      content,
      attributes,
      ({ stat, md5, content: held }) => {
        if (stat) return listener({ stat, xattrs: attributes.xattrs }, md5);
        // The usual way finds out what is wrong, and warns or fails as it should.
        const file = this.file(path, false);
        file.write(held());
        listener(file.finish(attributes), md5);
      },
    );
  }

  drain(): void {
    this.writeBehind?.drain();
  }

  link(path: Path, target: Bytes, attributes: Attributes): Staged {
    const [parent, name] = this.locate(path);
    parent.createLink(name, target, dotted(path));
    return this.finishNode(path, attributes);
  }

  node(path: Path, kind: Kind, device: bigint, attributes: Attributes): Staged {
    const [parent, name] = this.locate(path);
    parent.createNode(name, kind, device, dotted(path));
    return this.finishNode(path, attributes);
  }

  /** `existing` is where the file is now, which for a staged one is its `pathOf`. */
  hardLink(path: Path, existing: Path): Staged {
    const [from, existingName] = this.tree.locate(existing);
    from.enter(".").use((source) => {
      const [parent, name] = this.locate(path);
      parent.createHardLink(name, source, existingName);
    });
    return this.inspect(path, true);
  }

  private finishNode(path: Path, attributes: Attributes, inode = this.statOf(path).inode): Staged {
    const wanted = this.needed(path, attributes);
    applyAttributesAt(...this.locate(path), dotted(path), inode, wanted, this.warnings);
    return this.inspect(path, attributes.xattrs !== undefined);
  }

  private statOf(path: Path): FileStat {
    return present(this.tree.stat(this.pathOf(path)), "new entry");
  }

  private inspect(path: Path, withXattrs: boolean): Staged {
    const xattrs = withXattrs ? encodeXattrs(xattrsAt(...this.locate(path)).read()) : undefined;
    return { stat: this.statOf(path), xattrs };
  }

  /**
   * Sets the attributes of new directories, on the way out. Those that are renamed, or in which
   * something is, stay private and are returned, to get theirs once they are in place.
   */
  finishDirectories(onStaged: (path: Path, staged: Staged) => void): Map<Path, NewDirectory> {
    const later = new Set([...this.names.keys()].flatMap((path) => [path, parentOf(path)]));
    for (const [path, { inode, attributes }] of contentsFirst(this.directories, ([key]) => key)) {
      if (!later.has(path)) onStaged(path, this.finishNode(path, attributes, inode));
    }
    return new Map([...this.directories].filter(([path]) => later.has(path)));
  }

  /** Closes the files that an error left unfinished. */
  abandon(): void {
    this.writeBehind?.abandon();
    for (const file of this.openFiles) file.close();
    this.openFiles.clear();
  }
}
