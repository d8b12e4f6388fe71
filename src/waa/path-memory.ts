/**
 * What must be known about a path even while the entry list does not have it. It is a file of its
 * own, so it outlasts a damaged list, and status never reads it.
 */
import type { Location } from "../config/location.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import type { Path } from "../model/path.ts";
import type { Properties } from "../model/properties.ts";
import { readIfPresent, replaceFile } from "../sys/filesystem/files.ts";
import { decodeJson, encodeJson, pack, unpack } from "./container.ts";

interface Stored {
  readonly guards: Map<Path, Properties>;
  readonly purged: Path[];
}

export class PathMemory {
  private readonly file: Bytes;
  private isChanged = false;

  private readonly stored = lazy((): Stored => {
    const data = readIfPresent(this.file);
    if (!data) return { guards: new Map(), purged: [] };
    const sections = unpack(data);
    if (Array.isArray(sections) && sections[0]) return decodeJson(sections[0]) as Stored;
    throw new FsvsError(
      `${this.file} is damaged; it lists the pipes of files that are not versioned now`,
      'remove it, and run "fsvs sync-repos" to learn them from the repository',
    );
  });

  constructor(location: Location) {
    this.file = `${location.waa}/paths`;
  }

  /** The guards that each path had when it lost them. An empty set was chosen with prop-del. */
  get guards(): ReadonlyMap<Path, Properties> {
    return this.stored().guards;
  }

  get purged(): readonly Path[] {
    return this.stored().purged;
  }

  /** Undefined forgets the path's guards. */
  setGuards(path: Path, guards: Properties | undefined): void {
    if (guards) this.stored().guards.set(path, guards);
    else if (!this.stored().guards.delete(path)) return;
    this.isChanged = true;
  }

  addPurged(path: Path): void {
    if (this.purged.includes(path)) return;
    this.stored().purged.push(path);
    this.isChanged = true;
  }

  /** The caller holds the working copy's lock. */
  store(): void {
    if (this.isChanged) replaceFile(this.file, pack([encodeJson(this.stored())]));
    this.isChanged = false;
  }
}
