/**
 * Decides what holds a file's content back. The function that hands content to a repository asks
 * here, so it does not matter which pattern, mark or command brought the file into the commit.
 */
import { isWorkingCopy, type Location, locationOf } from "../../config/location.ts";
import { currentProperties, type EntryEdits } from "../../model/entry.ts";
import { inContext } from "../../model/errors.ts";
import { cached, lazy } from "../../model/lazy.ts";
import type { FileStat } from "../../model/metadata.ts";
import {
  absolute,
  below,
  dotted,
  isWithin,
  namesOf,
  parentOf,
  type Path,
  ROOT,
} from "../../model/path.ts";
import {
  guardsContent,
  guardsOf,
  NO_PROPERTIES,
  type Properties,
  withGuards,
} from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { originalOfSideFile } from "../../restore/side-name.ts";
import { ENCRYPT_PATTERN, SECRETS } from "../../scan/patterns/presets.ts";
import { SvnError } from "../../svn/library.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import type { PathMemory } from "../../waa/path-memory.ts";
import { renamedTreeFinder } from "../identity/moved-trees.ts";
import type { VersionedTree } from "../versioned-tree.ts";

const OTHERS_MAY_READ = 0o004;
const OTHERS_MAY_ENTER = 0o001;

/** Another working copy, whose secrets must stay secret in this one too. */
interface OtherCopy extends VersionedTree {
  readonly secrets: Secrets;
  close(): void;
}

export class Secrets {
  private readonly wc: VersionedTree;
  private readonly openInner: (location: Location) => OtherCopy;
  private readonly opened: OtherCopy[] = [];

  constructor(wc: VersionedTree, openInner: (location: Location) => OtherCopy) {
    this.wc = wc;
    this.openInner = openInner;
  }

  /** The properties that encrypt a file; none unless the working copy is set up for that. */
  readonly encryption = lazy((): Properties => {
    const { groups } = this.wc.rules();
    const isOn = groups.uses.some(({ pattern }) => pattern.text === ENCRYPT_PATTERN);
    return isOn ? groups.propertiesOf(SECRETS) : NO_PROPERTIES;
  });

  private readonly isPrivateDirectory = cached((path: Path): boolean => {
    if (path !== ROOT && this.isPrivateDirectory(parentOf(path))) return true;
    return !((this.wc.tree.stat(path)?.mode ?? 0) & OTHERS_MAY_ENTER);
  });

  /** Whether others cannot read a file, by its own mode or that of a directory in the tree. */
  isPrivate(path: Path, { mode }: FileStat): boolean {
    return !(mode & OTHERS_MAY_READ) || this.isPrivateDirectory(parentOf(path));
  }

  private readonly formerLocationOf = lazy(() =>
    renamedTreeFinder(this.wc.context.areas, this.wc.tree),
  );

  /** The outermost other working copy at or above a directory, also one that was moved there. */
  private readonly innerAt = cached((top: Path): { top: Path; wc: OtherCopy } | undefined => {
    if (top === ROOT) return undefined;
    const above = this.innerAt(parentOf(top));
    if (above) return above;
    const { areas } = this.wc.context;
    const root = absolute(this.wc.location.root, top);
    const location = isWorkingCopy(areas, root)
      ? locationOf(areas, root)
      : this.formerLocationOf()(top);
    if (!location) return undefined;
    const wc = this.openInner({ ...location, root });
    this.opened.push(wc);
    return { top, wc };
  });

  /** What the entry has now, or had when it was last versioned. */
  private ownGuards(path: Path): Properties {
    const entry = this.wc.entries.get(path);
    const guards = entry ? guardsOf(currentProperties(entry)) : NO_PROPERTIES;
    return guards.size > 0 ? guards : (this.wc.memory.guards.get(path) ?? NO_PROPERTIES);
  }

  /** NAME.mine and NAME.rREV hold what NAME held, and so does all in a directory of such a name. */
  private sideFileGuards(path: Path): Properties {
    const { entries, memory } = this.wc;
    const namesIn = (directory: Path): Bytes[] => [
      ...entries.childNames(directory),
      ...[...memory.guards.keys()]
        .filter((at) => isWithin(at, directory))
        .map((at) => namesOf(below(at, directory))[0] ?? ""),
    ];
    const original = originalOfSideFile(path, namesIn);
    const isVersioned = original !== path && entries.get(path)?.origin === "repository";
    return original === path || isVersioned ? NO_PROPERTIES : this.ownGuards(original);
  }

  /** A working copy that has lost its state knows its pipes only from its repository. */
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
    const inner = this.innerAt(parentOf(path));
    if (!inner) return NO_PROPERTIES;
    const { secrets } = inner.wc;
    const there = below(path, inner.top);
    return inContext(`in the working copy ${inner.wc.location.root}`, () =>
      secrets.guardsFor(
        there,
        stat,
        withGuards(secrets.ownGuards(there), secrets.storedGuards(there)),
      ),
    );
  }

  /** A file that was named, or added, in spite of a pattern still belongs to a later group. */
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

  /** The guards that a path had, and gets back. */
  remembered(path: Path): Properties {
    return this.wc.memory.guards.get(path) ?? this.sideFileGuards(path);
  }

  /**
   * The guards for a file whose entry has none. `inherited` are those of the same file under
   * another name. Only prop-del of the path's commit pipe lets it go in clear.
   */
  guardsFor(path: Path, stat: FileStat, inherited: Properties = NO_PROPERTIES): Properties {
    if (this.wc.memory.guards.get(path)?.size === 0) return NO_PROPERTIES;
    const sources = [
      () => this.remembered(path),
      () => inherited,
      () => this.innerGuards(path, stat),
      () => this.groupGuards(path, stat),
      () =>
        this.encryption().size > 0 && this.isPrivate(path, stat)
          ? this.encryption()
          : NO_PROPERTIES,
    ];
    for (const source of sources) {
      const guards = source();
      if (guards.size > 0) return guards;
    }
    return NO_PROPERTIES;
  }

  close(): void {
    for (const wc of this.opened) wc.close();
  }
}

/** The guards of the files at and below a path. */
export function guardsBelow(entries: EntryList, top: Path, depth = Infinity): [Path, Properties][] {
  return entries.walk(top, depth).flatMap(([path, entry]): [Path, Properties][] => {
    const guards = entry.kind === "file" ? guardsOf(currentProperties(entry)) : NO_PROPERTIES;
    return guards.size > 0 ? [[path, guards]] : [];
  });
}

/** Every change to the entry list passes here, so no command can make a path lose its pipe. */
export function rememberLostGuards(memory: PathMemory, before: EntryList, edits: EntryEdits): void {
  for (const [path, edit] of edits) {
    if (edit?.kind === "directory" && before.get(path)?.kind !== "file") continue;
    for (const [inner, guards] of guardsBelow(before, path)) {
      const next = edits.get(inner);
      if (!next || !guardsContent(currentProperties(next))) memory.setGuards(inner, guards);
    }
  }
  for (const [path, edit] of edits)
    if (edit?.kind === "file" && guardsContent(currentProperties(edit)))
      memory.setGuards(path, undefined);
}
