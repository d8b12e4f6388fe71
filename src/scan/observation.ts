import { NO_MD5, type Entry } from "../model/entry.ts";
import { unless } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import { isDevice, isSafelyOlder, now, type FileStat, type Kind } from "../model/metadata.ts";
import type { Path } from "../model/path.ts";
import type { Expectation } from "../model/step.ts";
import type { Xattrs } from "../model/xattrs.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import { readXattrs } from "./compare.ts";

const stampText = ({ inode, size, mtime, ctime }: FileStat): string =>
  `${inode}:${size}:${mtime}:${ctime}`;

function contentText(kind: Kind | undefined, size: bigint, md5: () => string): string {
  if (kind === "file" || kind === "link") return `${kind}:${md5()}`;
  return isDevice(kind) ? `${kind}:${size}` : String(kind);
}

/** What is on disk at one path, read just before deciding what to do with it. */
export class Observation {
  readonly stat: FileStat;
  readonly md5: () => string;
  readonly xattrs: () => Xattrs;
  private readonly safe: boolean;

  /** If the stamp matches that of `known`, its digest is used and the content is not read. */
  private constructor(tree: Tree, path: Path, stat: FileStat, known: Entry | undefined) {
    const trusted =
      known?.stamp.verified &&
      known.stamp.ctime === stat.ctime &&
      known.stamp.inode === stat.inode &&
      known.size === stat.size;
    this.stat = stat;
    this.safe = isSafelyOlder(stat.ctime, now());
    this.xattrs = lazy(() => readXattrs(tree, path) ?? "");
    this.md5 = lazy(() => {
      if (trusted) return known.md5;
      const [directory, name] = tree.locate(path);
      return (
        unless(["EACCES"], () => directory.hash(name, stat.kind === "link" ? "link" : "file")) ??
        NO_MD5
      );
    });
  }

  static of(tree: Tree, path: Path, known?: Entry): Observation | undefined {
    const stat = tree.stat(path);
    return stat && new Observation(tree, path, stat, known);
  }

  private get content(): string {
    return contentText(this.stat.kind, this.stat.size, this.md5);
  }

  /** Whether the disk has the entry's kind and content. */
  holds(entry: Entry): boolean {
    if (this.stat.kind !== entry.kind) return false;
    return (
      this.content === contentText(entry.kind, entry.size, () => entry.md5) &&
      !this.content.endsWith(NO_MD5)
    );
  }

  /**
   * The content is included unless the stamp alone is reliable. Work on another hard link of the
   * file, or inside a directory, changes the stamp too.
   */
  get expectation(): Expectation {
    const stampDecides = this.safe && this.stat.links === 1 && this.stat.kind === "file";
    return {
      stamp: this.safe ? stampText(this.stat) : "",
      content: stampDecides ? "" : this.content,
    };
  }

  meets({ stamp, content }: Expectation): boolean {
    return stamp === stampText(this.stat) || (content !== "" && content === this.content);
  }
}
