/**
 * git has no times, extended attributes or hard links. The last version of each entry gets those
 * of the entry on disk, so that status is clean afterwards and a restore equals the disk.
 */
import { unless } from "../../model/errors.ts";
import { checkPropertySize } from "../../model/limits.ts";
import { type FileStat, identityOf } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { type Properties, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import { readXattrs } from "../../scan/compare.ts";
import { Md5, md5Of } from "../../sys/libraries/hash.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { GitRepository } from "./git/repository.ts";
import type { History, Node } from "./history.ts";

export const DISK_PROPERTIES: readonly Bytes[] = [
  Property.mtime,
  Property.xattrs,
  Property.hardlink,
];

export class DiskDetails {
  private readonly wc: WorkingCopy;
  private readonly git: GitRepository;
  /** The step in which each path got its last content. */
  private readonly lastVersions = new Map<Path, { step: number; node: Node }>();

  constructor(wc: WorkingCopy, git: GitRepository, { steps }: History) {
    this.wc = wc;
    this.git = git;
    steps.forEach(({ changes }, step) => {
      for (const [path, node] of changes) {
        const last = this.lastVersions.get(path)?.node;
        if (!node) this.lastVersions.delete(path);
        else if (last?.kind !== node.kind || last.content !== node.content)
          this.lastVersions.set(path, { step, node });
      }
    });
  }

  private statIfSame(path: Path, { kind, content }: Node): FileStat | undefined {
    const { tree } = this.wc;
    const stat = tree.stat(path);
    if (stat?.kind !== kind) return undefined;
    if (kind === "directory") return stat;
    if (kind === "link") return tree.readLink(path) === this.git.read(content) ? stat : undefined;
    const [stored, onDisk] = [new Md5(), new Md5()];
    this.git.stream(content, (chunk) => stored.update(chunk));
    tree.openFile(path).use((file) => file.readInto((chunk) => onDisk.update(chunk)));
    return stored.hex() === onDisk.hex() ? stat : undefined;
  }

  /** Returns undefined unless the path's content in this step is its last, and is on disk. */
  at(path: Path, step: number): Properties | undefined {
    const last = this.lastVersions.get(path);
    if (!last || step < last.step) return undefined;
    const stat = unless(["EACCES", "ENOENT"], () => this.statIfSame(path, last.node));
    if (!stat) return undefined;
    const rules = this.wc.rules();
    const details = new Map<Bytes, Bytes>([[Property.mtime, formatTime(stat.mtime)]]);
    const xattrs = (rules.xattrs && readXattrs(this.wc.tree, path)) || "";
    checkPropertySize(Property.xattrs, xattrs.length, path);
    if (xattrs !== "") details.set(Property.xattrs, xattrs);
    if (rules.hardlinks && stat.kind === "file" && stat.links > 1)
      details.set(Property.hardlink, md5Of(identityOf(stat)).slice(0, 16));
    return details;
  }
}
