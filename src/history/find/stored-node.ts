/** A node for `find` to test. Details that need another request are fetched only on demand. */
import { EMPTY_MD5 } from "../../model/entry.ts";
import type { Kind } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { guardsContent, Property, storesContent } from "../../model/properties.ts";
import { type Bytes, splitOnce } from "../../model/text/bytes.ts";
import { parseTime } from "../../repo/metadata-properties.ts";
import { parseOwner } from "../../repo/owners.ts";
import type { RemoteNode } from "../../repo/incoming/remote-node.ts";
import { linkTarget, parseSpecial } from "../../repo/special.ts";

/** Each lookup fetches its answer for all nodes of a revision in one request. */
export interface Lookups {
  size(path: Path): bigint | undefined;
  changedIn(path: Path): number | undefined;
  specialText(path: Path): Bytes | undefined;
  hasChildren(path: Path): boolean;
  message(revision: number): Bytes | undefined;
}

/** An owner or group as it was stored. The name is empty if the number had none on that machine. */
export interface Owner {
  readonly id: number | undefined;
  readonly name: Bytes;
}

export class StoredNode {
  readonly path: Path;
  readonly url: number;
  private readonly node: RemoteNode;
  private readonly lookups: Lookups;

  /** `node` has all its properties, and not just those that changed. */
  constructor(node: RemoteNode, url: number, lookups: Lookups) {
    this.path = node.path;
    this.url = url;
    this.node = node;
    this.lookups = lookups;
  }

  private property(name: Bytes): Bytes | undefined {
    return this.node.properties.get(name) ?? undefined;
  }

  private owner(property: Bytes): Owner | undefined {
    const value = this.property(property);
    if (value === undefined) return undefined;
    const id = parseOwner(value, undefined);
    return { id, name: id === undefined ? value : (splitOnce(value, " ")[1] ?? "") };
  }

  private get text(): Bytes {
    return (this.isSpecial ? this.lookups.specialText(this.path) : undefined) ?? "";
  }

  /** Whether it is a link or a device. Telling the two apart needs another request. */
  get isSpecial(): boolean {
    return !this.node.isDirectory && this.property(Property.special) !== undefined;
  }

  get isRegistered(): boolean {
    return this.property(Property.command) !== undefined;
  }

  get kind(): Kind {
    if (this.node.isDirectory) return "directory";
    if (this.isSpecial) return parseSpecial(this.text)?.kind ?? "file";
    return this.property(Property.fifo) && this.node.md5 === EMPTY_MD5 ? "fifo" : "file";
  }

  get target(): Bytes | undefined {
    return this.kind === "link" ? linkTarget(this.text) : undefined;
  }

  get device(): bigint | undefined {
    return this.kind === "link" ? undefined : parseSpecial(this.text)?.size;
  }

  get user(): Owner | undefined {
    return this.owner(Property.owner);
  }

  get group(): Owner | undefined {
    return this.owner(Property.group);
  }

  get mode(): number | undefined {
    const value = this.property(Property.mode);
    if (value !== undefined && /^\s*0*[0-7]{1,4}\s*$/.test(value)) return parseInt(value, 8);
    return this.kind === "link" ? 0o777 : undefined;
  }

  get mtime(): bigint | undefined {
    return parseTime(this.property(Property.mtime) ?? "") ?? this.node.date;
  }

  private get guards(): ReadonlyMap<Bytes, Bytes> {
    return new Map(
      [Property.commitPipe, Property.store].flatMap((name): [Bytes, Bytes][] => {
        const value = this.property(name);
        return value === undefined ? [] : [[name, value]];
      }),
    );
  }

  /** Undefined for a directory, a device, and a file that is stored through a pipe. */
  get size(): bigint | undefined {
    if (this.node.isDirectory) return undefined;
    if (this.isSpecial) return this.kind === "link" ? parseSpecial(this.text)?.size : undefined;
    const { guards } = this;
    if (!guardsContent(guards)) return this.lookups.size(this.path);
    const stated = storesContent(guards) ? undefined : this.property(Property.size);
    return stated !== undefined && /^\d{1,18}$/.test(stated) ? BigInt(stated) : undefined;
  }

  get isEmpty(): boolean {
    if (this.node.isDirectory) return !this.lookups.hasChildren(this.path);
    if (this.isSpecial || this.kind !== "file") return false;
    if (!guardsContent(this.guards)) return this.node.md5 === EMPTY_MD5;
    return this.property(Property.originalMd5) === EMPTY_MD5 || this.size === 0n;
  }

  /** The last revision that changed the node or, for a directory, anything below it. */
  get changedIn(): number | undefined {
    return this.lookups.changedIn(this.path);
  }

  get message(): Bytes | undefined {
    const { changedIn } = this;
    return changedIn === undefined ? undefined : this.lookups.message(changedIn);
  }
}
