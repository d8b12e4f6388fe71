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

/** The attributes that a staged entry really got, which may be fewer than were asked for. */
export interface Staged {
  readonly stat: FileStat;
  /** This is undefined if no extended attributes were asked for. */
  readonly xattrs: Xattrs | undefined;
}

export interface StagedFile {
  readonly write: Sink;
  finish(attributes: Attributes): Staged;
}

interface NewDirectory {
  /** The directory's path while it is staged. */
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
  assignTemporaryName(path: Path): void {
    this.names.set(path, this.prefix + String(this.names.size));
  }

  /** Returns the entry's path while it is staged. */
  pathOf(path: Path): Path {
    const parent = this.directories.get(parentOf(path));
    if (!parent && !this.names.has(path)) this.assignTemporaryName(path);
    return join(parent?.at ?? parentOf(path), this.names.get(path) ?? nameOf(path));
  }

  private locate(path: Path): [Directory, Bytes] {
    return this.tree.locate(this.pathOf(path));
  }

  /** An entry in a new directory inherits no extended attributes, so skip clearing them. */
  private attributesToSet(path: Path, attributes: Attributes): Attributes {
    const bare = attributes.xattrs === "" && this.directories.has(parentOf(path));
    return bare ? { ...attributes, xattrs: undefined } : attributes;
  }

  /** Creates a private directory. `finishDirectories` sets its attributes later. */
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
        // A link count of 0 tells applyAttributes that this new file has no capability to preserve.
        { ...file.stat(), links: 0 },
        this.attributesToSet(path, attributes),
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

  /** Writes a whole file on another thread. The listener is called before `drain` returns. */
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
        // The batch failed for this file. Write it the normal way, which gives the
        // right warning or error.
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

  /** Creates a hard link to `existing`. To link to a staged file, pass its `pathOf`. */
  hardLink(path: Path, existing: Path): Staged {
    const [from, existingName] = this.tree.locate(existing);
    from.enter(".").use((source) => {
      const [parent, name] = this.locate(path);
      parent.createHardLink(name, source, existingName);
    });
    return this.inspect(path, true);
  }

  private finishNode(path: Path, attributes: Attributes, inode = this.statOf(path).inode): Staged {
    const wanted = this.attributesToSet(path, attributes);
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

  /** Sets the attributes of one directory inside a new one, and forgets it. It must be complete. */
  finishDirectory(path: Path): Staged {
    const { inode, attributes } = present(this.directories.get(path), "new directory");
    this.directories.delete(path);
    return this.finishNode(path, attributes, inode);
  }

  /**
   * Sets the attributes of the new directories, deepest first. A directory that still has
   * to be renamed, or has a child that does, stays private and is returned, to be
   * finished once it is in place.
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
