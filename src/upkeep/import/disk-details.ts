/**
 * git has no times, extended attributes or hard links. The last version of each entry gets those
 * of the entry on disk, so that status is clean afterwards and a restore equals the disk. Older
 * versions get the attributes too, so that a revert does not take an ACL or a label away.
 */
import { unless } from "../../model/errors.ts";
import { cached } from "../../model/lazy.ts";
import { checkPropertySize } from "../../model/limits.ts";
import { type FileStat, identityOf } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { type Properties, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import {
  ACCESS_ACL,
  CAPABILITY,
  decodeXattrs,
  encodeXattrs,
  type Xattrs,
} from "../../model/xattrs.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import { readXattrs } from "../../scan/compare.ts";
import { Md5, md5Of } from "../../sys/libraries/hash.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { GitRepository } from "./git/repository.ts";
import type { History, Node } from "./history.ts";

export const DISK_PROPERTIES: readonly Bytes[] = [Property.mtime, Property.hardlink];

/** These were granted to, or computed from, the content that is on disk. */
const OF_ONE_CONTENT = [CAPABILITY, "security.ima", "security.evm"];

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

  private readonly lastOnDisk = cached((path: Path): FileStat | undefined => {
    const last = this.lastVersions.get(path);
    return last && unless(["EACCES", "ENOENT"], () => this.statIfSame(path, last.node));
  });

  /** Returns undefined unless the path's content in this step is its last, and is on disk. */
  private statAt(path: Path, step: number): FileStat | undefined {
    return step < (this.lastVersions.get(path)?.step ?? 0) ? undefined : this.lastOnDisk(path);
  }

  /** The time and the hard link, if this version is the one on disk. */
  ofLastVersion(path: Path, step: number): Properties | undefined {
    const stat = this.statAt(path, step);
    if (!stat) return undefined;
    const details = new Map<Bytes, Bytes>([[Property.mtime, formatTime(stat.mtime)]]);
    if (this.wc.rules().hardlinks && stat.kind === "file" && stat.links > 1)
      details.set(Property.hardlink, md5Of(identityOf(stat)).slice(0, 16));
    return details;
  }

  private readonly onDisk = cached((path: Path): { stat: FileStat; xattrs: Xattrs } | undefined => {
    const { tree } = this.wc;
    const stat = unless(["EACCES", "ENAMETOOLONG"], () => tree.stat(path));
    if (!stat) return undefined;
    const xattrs = (this.wc.rules().xattrs && readXattrs(tree, path)) || "";
    checkPropertySize(Property.xattrs, xattrs.length, path);
    return { stat, xattrs };
  });

  /** Returns undefined if the disk has no entry of that kind. */
  xattrsOf(path: Path, { kind, mode }: Node, step: number): Xattrs | undefined {
    const found = this.onDisk(path);
    if (found?.stat.kind !== kind) return undefined;
    const attributes = decodeXattrs(found.xattrs);
    // An ACL includes the mode, so it does not fit a version with another.
    if (found.stat.mode !== mode) attributes.delete(ACCESS_ACL);
    if (!this.statAt(path, step)) for (const name of OF_ONE_CONTENT) attributes.delete(name);
    return encodeXattrs(attributes);
  }
}
