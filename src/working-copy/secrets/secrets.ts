/**
 * Decides a file's guards: the properties that encrypt, pipe or withhold its content. The function
 * that sends content asks here, so it does not matter how the file got into the commit.
 */
import type { Location } from "../../config/location.ts";
import { editedFilesOf } from "../../model/editor-files.ts";
import { currentProperties } from "../../model/entry.ts";
import { EntryError, FsvsError } from "../../model/errors.ts";
import { cached, lazy } from "../../model/lazy.ts";
import { type FileStat, identityOf } from "../../model/metadata.ts";
import {
  ancestorsOf,
  below,
  dotted,
  isWithin,
  namesOf,
  parentOf,
  type Path,
  ROOT,
  withinAny,
} from "../../model/path.ts";
import {
  guardsOf,
  NO_PROPERTIES,
  type Properties,
  Property,
  withGuards,
} from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { MINE, originalOfSideFile } from "../../restore/side-name.ts";
import { Groups } from "../../scan/patterns/groups.ts";
import { parsePattern } from "../../scan/patterns/pattern.ts";
import { ENCRYPT_PATTERN, SECRETS } from "../../scan/patterns/presets.ts";
import { SvnError } from "../../svn/library.ts";
import { exists } from "../../sys/filesystem/files.ts";
import { secretKeyFile } from "../boundary/boundary.ts";
import type { VersionedTree } from "../versioned-tree.ts";
import { identityAtLocation, OtherCopies } from "./other-copies.ts";
import { readPurged } from "./purged.ts";

const OTHERS_MAY_READ = 0o004;
const OTHERS_MAY_ENTER = 0o001;

const NO_CONTENT: Properties = new Map([[Property.store, "metadata"]]);

/** Another working copy, whose secrets must stay secret in this one too. */
interface OtherCopy extends VersionedTree {
  readonly secrets: Secrets;
  close(): void;
}

export class Secrets {
  private readonly wc: VersionedTree;
  private readonly others: OtherCopies<OtherCopy>;

  constructor(wc: VersionedTree, open: (location: Location) => OtherCopy) {
    this.wc = wc;
    this.others = new OtherCopies(wc, open);
  }

  /** Whether `fsvs encrypt` was run, here or in a working copy that has committed to the URL. */
  readonly isEncrypting = lazy(
    (): boolean =>
      currentProperties(this.wc.entries.root).has(Property.encrypt) ||
      this.wc.rules().groups.uses.some(({ pattern }) => pattern.text === ENCRYPT_PATTERN),
  );

  /**
   * The properties that encrypt a file. They are empty if encryption is off, or not
   * set up on this machine.
   */
  readonly encryption = lazy((): Properties => {
    const folders = [this.wc.location.conf, this.wc.context.areas.conf];
    if (!this.isEncrypting() || !folders.some((folder) => exists(`${folder}/groups/${SECRETS}`)))
      return NO_PROPERTIES;
    return Groups.load([parsePattern(ENCRYPT_PATTERN, [])], folders).guardsOf(SECRETS);
  });

  private readonly isPrivateDirectory = cached((path: Path): boolean => {
    if (path !== ROOT && this.isPrivateDirectory(parentOf(path))) return true;
    return !((this.wc.tree.stat(path)?.mode ?? 0) & OTHERS_MAY_ENTER);
  });

  /** Whether others cannot read a file, by its own mode or that of a directory in the tree. */
  isPrivate(path: Path, { mode }: FileStat): boolean {
    return !(mode & OTHERS_MAY_READ) || this.isPrivateDirectory(parentOf(path));
  }

  private encryptionFor(path: Path, stat: FileStat): Properties {
    if (!this.isEncrypting() || !this.isPrivate(path, stat)) return NO_PROPERTIES;
    if (this.encryption().size > 0) return this.encryption();
    throw new EntryError(
      path,
      `cannot commit ${dotted(path)}: private files are to be encrypted, but the group ${SECRETS} has no pipe on this machine`,
      'set that up with "fsvs encrypt", or end it with "fsvs encrypt --off"',
    );
  }

  private readonly ownIdentities = lazy(() => {
    const { areas } = this.wc.context;
    return [secretKeyFile(areas), areas.waa].map(identityAtLocation);
  });

  private readonly isInWaa = cached((path: Path): boolean => {
    const stat = path === ROOT ? undefined : this.wc.tree.stat(path);
    return (
      stat !== undefined &&
      (this.ownIdentities().includes(identityOf(stat)) || this.isInWaa(parentOf(path)))
    );
  });

  /**
   * Withholds the content of the key and the WAA when a hard link or a bind mount shows them
   * elsewhere. The boundary misses that, since it goes by paths.
   */
  private ownFileGuards(path: Path, stat: FileStat): Properties {
    return this.ownIdentities().includes(identityOf(stat)) || this.isInWaa(parentOf(path))
      ? NO_CONTENT
      : NO_PROPERTIES;
  }

  /** The guards that a path's entry has now, or had when it was last versioned. */
  guardsAt(path: Path): Properties {
    const entry = this.wc.entries.get(path);
    const guards = entry ? guardsOf(currentProperties(entry)) : NO_PROPERTIES;
    return guards.size > 0 ? guards : (this.wc.memory.guardsOf(path) ?? NO_PROPERTIES);
  }

  /**
   * Returns the guards of NAME for NAME.mine and NAME.rREV, which hold the same secrets. This also
   * covers files in a directory that was set aside.
   */
  private sideFileGuards(path: Path): Properties {
    const { entries, memory } = this.wc;
    const namesIn = (directory: Path): Bytes[] => [
      ...entries.childNames(directory),
      ...[...memory.all.keys()]
        .filter((at) => isWithin(at, directory))
        .map((at) => namesOf(below(at, directory))[0] ?? ""),
    ];
    const original = originalOfSideFile(path, namesIn);
    const isVersioned = original !== path && entries.get(path)?.origin === "repository";
    return original === path || isVersioned ? NO_PROPERTIES : this.guardsAt(original);
  }

  /**
   * Withholds the content of a new file that was ignored until its directory was set aside as
   * NAME.mine, where the pattern no longer finds it.
   */
  private setAsideGuards(path: Path): Properties {
    const { entries, tree } = this.wc;
    if (!parentOf(path).includes(MINE) || entries.get(path)) return NO_PROPERTIES;
    const { groups } = this.wc.rules();
    const isIgnoredAs = (nameFor: (at: Path) => Path): boolean =>
      [...ancestorsOf(path), path].some((at) => {
        const [stat, parent] = [tree.stat(at), tree.stat(parentOf(at))];
        if (!stat || !parent || at === ROOT || entries.get(nameFor(at))) return false;
        const candidate = { path: dotted(nameFor(at)), stat, parent };
        return groups.ignores(
          groups.uses.find(({ pattern }) => pattern.test()(candidate))?.pattern.group,
        );
      });
    return isIgnoredAs(originalOfSideFile) && !isIgnoredAs((at) => at) ? NO_CONTENT : NO_PROPERTIES;
  }

  /** Reads a path's guards from the repository, if this working copy has lost its state. */
  private storedGuards(path: Path): Properties {
    for (const url of this.wc.state.urls.size === 0 ? this.wc.urls : []) {
      try {
        const { session, names } = this.wc.remotes.repository(url.id);
        return guardsOf(session.getFile(names.storePath(path), session.latestRevision()));
      } catch (error) {
        if (!(error instanceof SvnError)) throw error;
      }
    }
    return NO_PROPERTIES;
  }

  private innerGuards(path: Path, stat: FileStat): Properties {
    const inner = this.others.inner(path);
    if (!inner) return NO_PROPERTIES;
    const { secrets, location } = inner.wc;
    try {
      const known = withGuards(secrets.guardsAt(inner.path), secrets.storedGuards(inner.path));
      return secrets.guardsFor(inner.path, stat, known);
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      throw new EntryError(
        path,
        `in the working copy ${location.root}: ${error.message}`,
        error.hint,
      );
    }
  }

  private outerGuards(path: Path): Properties {
    const outer = this.others.outer(path);
    return outer?.wc.secrets.guardsAt(outer.path) ?? NO_PROPERTIES;
  }

  /**
   * Returns the guards of a new file's group. Ignore patterns are skipped, since the file was named
   * or added in spite of them.
   */
  private groupGuards(path: Path, stat: FileStat): Properties {
    const { entries, tree } = this.wc;
    const { groups } = this.wc.rules();
    const guarding = groups.uses.some(({ pattern }) => groups.guardsOf(pattern.group).size > 0);
    if (!guarding || entries.get(path)?.origin === "repository") return NO_PROPERTIES;
    const candidate = { path: dotted(path), stat, parent: tree.stat(parentOf(path)) ?? stat };
    const first = groups.uses.find(
      ({ pattern }) => !groups.ignores(pattern.group) && pattern.test()(candidate),
    );
    return groups.guardsOf(first?.pattern.group);
  }

  /** Returns the guards of NAME for a new file such as NAME.edit, which holds the same text. */
  private editorFileGuards(path: Path): Properties {
    const guards = editedFilesOf(path)
      .map((edited) => this.guardsAt(edited))
      .find(({ size }) => size > 0);
    return guards && this.wc.entries.get(path)?.origin !== "repository" ? guards : NO_PROPERTIES;
  }

  /** Returns the guards that a path used to have, and should get back. */
  remembered(path: Path): Properties {
    return this.wc.memory.guardsOf(path) ?? this.sideFileGuards(path);
  }

  /**
   * Returns the guards for a file whose entry has none. `inherited` are those of the same file
   * under another name. Only prop-del of the path's commit pipe overrides them all.
   */
  guardsFor(path: Path, stat: FileStat, inherited: Properties = NO_PROPERTIES): Properties {
    if (this.wc.memory.isReleased(path)) return NO_PROPERTIES;
    const sources = [
      () => this.ownFileGuards(path, stat),
      () => this.remembered(path),
      () => this.setAsideGuards(path),
      () => inherited,
      () => this.innerGuards(path, stat),
      () => this.outerGuards(path),
      () => this.groupGuards(path, stat),
      () => this.encryptionFor(path, stat),
      () => this.editorFileGuards(path),
    ];
    for (const source of sources) {
      const guards = source();
      if (guards.size > 0) return guards;
    }
    return NO_PROPERTIES;
  }

  private readonly purged = lazy(() => withinAny(readPurged(this.wc.location)));

  /** Whether a purge has erased the path, in this working copy or in one inside it. */
  isPurged(path: Path): boolean {
    if (this.purged()(path) || this.purged()(originalOfSideFile(path))) return true;
    const inner = this.others.inner(path);
    return (
      inner !== undefined &&
      inner.wc.secrets.isPurged(inner.path) &&
      !inner.wc.entries.get(inner.path)
    );
  }

  close(): void {
    this.others.close();
  }
}
