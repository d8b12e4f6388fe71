/** Tells which changes are not worth a save. The save itself decides again, by the full rules. */
import type { Context } from "../../../config/context.ts";
import type { Location } from "../../../config/location.ts";
import { Warnings } from "../../../config/warnings.ts";
import { FsvsError, SystemError } from "../../../model/errors.ts";
import { lazy } from "../../../model/lazy.ts";
import type { FileStat } from "../../../model/metadata.ts";
import { dotted, isWithin, nameOf, parentOf, type Path } from "../../../model/path.ts";
import { isStagedName } from "../../../model/step.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { Groups } from "../../../scan/patterns/groups.ts";
import { readPatterns } from "../../../scan/patterns/pattern-list.ts";
import { readFile } from "../../../sys/filesystem/files.ts";
import type { Tree } from "../../../sys/filesystem/tree.ts";
import { EntryList } from "../../../waa/list/entry-list.ts";
import { decodeState } from "../../../waa/state.ts";
import { listFile } from "../../../waa/store.ts";
import { ownFiles } from "../../../working-copy/boundary/boundary.ts";
import { innerExclusions } from "../../../working-copy/boundary/inner.ts";
import { readableUrls } from "../../../working-copy/known.ts";

const MOST_REMEMBERED_BYTES = 2 << 20;

/** A list that cannot be read counts as empty; the save reports that, or converts it. */
function readEntries(location: Location): EntryList {
  const file = listFile(location);
  try {
    // Not mapped as usual, since a mapping would stay in memory for as long as the watcher runs.
    return decodeState(readFile(file), file).entries;
  } catch (error) {
    if (error instanceof FsvsError) return EntryList.empty();
    throw error;
  }
}

export class Relevance {
  /** The working copies inside this one. */
  inner: readonly Path[] = [];
  private readonly location: Location;
  private readonly groups: Groups;
  private readonly outside = new Set<Path>();
  /** The versioned names of each directory that was asked about, as "/a/b/" to keep them small. */
  private readonly names = new Map<Path, Bytes>();
  private rememberedBytes = 0;
  private loaded: EntryList | undefined;

  private constructor(location: Location, groups: Groups) {
    this.location = location;
    this.groups = groups;
  }

  static read(context: Context, location: Location): Relevance {
    const leftToTheSave = new Warnings(
      () => "",
      () => undefined,
    );
    const patterns = readPatterns(location, leftToTheSave);
    const relevance = new Relevance(
      location,
      Groups.load(patterns, [location.conf, context.areas.conf]),
    );
    const inner = innerExclusions(relevance.entries.root);
    relevance.inner = inner.map(({ top }) => top);
    for (const { top } of [...ownFiles(context, location.root, readableUrls(location)), ...inner])
      relevance.exclude(top);
    return relevance;
  }

  private get entries(): EntryList {
    return (this.loaded ??= readEntries(this.location));
  }

  /** Returns false if the path was excluded already. */
  exclude(top: Path): boolean {
    return this.outside.size < this.outside.add(top).size;
  }

  private isVersioned(path: Path): boolean {
    const directory = parentOf(path);
    let names = this.names.get(directory);
    if (names === undefined) {
      if (this.rememberedBytes > MOST_REMEMBERED_BYTES) this.forgetNames();
      names = ["", ...this.entries.childNames(directory), ""].join("/");
      this.names.set(directory, names);
      this.rememberedBytes += names.length + directory.length;
    }
    return names.includes(`/${nameOf(path)}/`);
  }

  private isIgnored(tree: Tree, path: Path, isDirectory: boolean): boolean {
    const parent = lazy(() => tree.directory(parentOf(path)).stat());
    // An entry that is gone is matched as if it were like its directory.
    const stat = lazy(
      (): FileStat => tree.stat(path) ?? { ...parent(), kind: isDirectory ? "directory" : "file" },
    );
    const candidate = {
      path: dotted(path),
      get stat() {
        return stat();
      },
      get parent() {
        return parent();
      },
    };
    try {
      return this.groups.ignores(this.groups.match(candidate)?.group);
    } catch (error) {
      if (error instanceof SystemError) return false;
      throw error;
    }
  }

  /** The directory that holds the path must be wanted itself. */
  wants(tree: Tree, path: Path, isDirectory: boolean): boolean {
    if (isStagedName(nameOf(path))) return false;
    for (const top of this.outside) if (isWithin(path, top)) return false;
    return !this.isIgnored(tree, path, isDirectory) || this.isVersioned(path);
  }

  /** Call this when the entry list has changed. */
  forgetNames(): void {
    this.names.clear();
    this.rememberedBytes = 0;
  }

  /** Lets go of the entry list, which may be large. Returns whether it had been read. */
  release(): boolean {
    const wasLoaded = this.loaded !== undefined;
    this.loaded = undefined;
    return wasLoaded;
  }
}
