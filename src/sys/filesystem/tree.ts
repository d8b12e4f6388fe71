import type { Bytes } from "../../model/text/bytes.ts";
import { SystemError, unless } from "../../model/errors.ts";
import type { FileStat } from "../../model/metadata.ts";
import {
  below,
  dotted,
  isWithin,
  join,
  nameOf,
  namesOf,
  parentOf,
  ROOT,
  type Path,
} from "../../model/path.ts";
import { Directory } from "./directory.ts";
import type { OpenFile } from "./file.ts";

/**
 * Reaches paths below a root one name at a time, so that no link is followed and no path is too
 * long. It keeps the directories of the last path open, which makes tree order cheap.
 */
export class Tree {
  readonly location: Bytes;
  readonly root: Directory;
  private readonly chain: { path: Path; directory: Directory }[] = [];

  private constructor(location: Bytes, root: Directory) {
    this.location = location;
    this.root = root;
  }

  static open(location: Bytes): Tree {
    return new Tree(location, Directory.open(location, "."));
  }

  /** Returns undefined if the path is not a directory. The result is valid until the next call. */
  find(path: Path): Directory | undefined {
    let last = this.chain.at(-1);
    for (; last && !isWithin(path, last.path); last = this.chain.at(-1)) {
      this.chain.pop()?.directory.close();
    }
    let { path: reached, directory } = last ?? { path: ROOT, directory: this.root };
    for (const name of namesOf(below(path, reached))) {
      const parent = directory;
      const entered = unless(["ENOENT", "ENOTDIR", "ELOOP"], () => parent.enter(name));
      if (!entered) return undefined;
      reached = join(reached, name);
      directory = entered;
      this.chain.push({ path: reached, directory });
    }
    return directory;
  }

  directory(path: Path): Directory {
    const found = this.find(path);
    if (found) return found;
    throw new SystemError(`open ${dotted(path)}`, "ENOENT", "it is no longer a directory");
  }

  /**
   * Returns the directory that holds a path, and the name in it. For the root, that name is ".".
   */
  locate(path: Path): [Directory, Bytes] {
    return path === ROOT ? [this.root, "."] : [this.directory(parentOf(path)), nameOf(path)];
  }

  stat(path: Path): FileStat | undefined {
    return path === ROOT ? this.root.stat() : this.find(parentOf(path))?.statOf(nameOf(path));
  }

  openFile(path: Path): OpenFile {
    return this.directory(parentOf(path)).openEntry(nameOf(path));
  }

  readLink(path: Path): Bytes {
    return this.directory(parentOf(path)).readLink(nameOf(path));
  }

  /** Closes the cached directories. Call it after one of them was renamed or removed. */
  forget(): void {
    this.find(ROOT);
  }

  close(): void {
    this.forget();
    this.root.close();
  }
}
