/** Finds the owner, group and mode that an entry had, of which git itself knows nearly nothing. */
import { unless } from "../../model/errors.ts";
import { cached, lazy } from "../../model/lazy.ts";
import type { FileStat } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { isStorable } from "../../repo/names.ts";
import { formatOwner } from "../../repo/owners.ts";
import { parseAccountTable } from "../../sys/process/accounts.ts";
import { userId } from "../../sys/process/process.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { GitCommit, GitFile } from "./git/commits.ts";
import type { Recorded } from "./git/etckeeper-file.ts";
import type { GitRepository } from "./git/repository.ts";
import type { RecordChanges } from "./records.ts";

/** Owner and group are in the form that the repository stores. */
export interface Permissions {
  readonly mode: number;
  readonly owner: Bytes;
  readonly group: Bytes;
}

type NodeType = GitFile["type"] | "directory";

/** The number for a name that nobody knows. It must not be root's, as the file may be setuid. */
const NOBODY = 65534;
/** Where a tree such as /etc keeps its own accounts. */
const ACCOUNT_FILES = { users: "passwd", groups: "group" } as const;

const withExecutable = (mode: number, isExecutable: boolean): number => {
  if (Boolean(mode & 0o100) === isExecutable) return mode;
  return isExecutable ? mode | 0o100 | ((mode & 0o444) >> 2) : mode & ~0o6111;
};

function commonest(numbers: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0];
}

/**
 * Its sources, from the best: the commit's .etckeeper, that of another commit, the entry on disk,
 * and the file that it was renamed to. If none knows, the entry is private.
 */
export class PermissionSources {
  /** The files about which nothing is known. */
  readonly unknownFiles = new Set<Path>();
  readonly unknownAccounts = new Set<Bytes>();
  private readonly wc: WorkingCopy;
  private readonly git: GitRepository;
  /** Each path's latest record so far, or else its first in a later commit. */
  private readonly records = new Map<Path, Recorded>();
  private readonly renamedTo = new Map<Path, Path>();
  /** What the last commit's .etckeeper lists. */
  private readonly latest = new Map<Path, Recorded>();
  private readonly accountFiles = new Map<Path, string>();

  constructor(
    wc: WorkingCopy,
    git: GitRepository,
    commits: readonly GitCommit[],
    records: readonly RecordChanges[],
  ) {
    this.wc = wc;
    this.git = git;
    for (const changes of records.toReversed()) this.learn(changes);
    for (const changes of records) {
      for (const [path, recorded] of changes) {
        if (recorded) this.latest.set(path, recorded);
        else this.latest.delete(path);
      }
    }
    for (const { renames } of commits)
      for (const [to, from] of renames) this.renamedTo.set(from, to);
  }

  readonly onDisk = cached((path: Path): FileStat | undefined =>
    unless(["EACCES", "ENAMETOOLONG"], () => this.wc.tree.stat(path)),
  );

  private learn(changes: RecordChanges): void {
    for (const [path, recorded] of changes)
      if (recorded?.mode !== undefined) this.records.set(path, recorded);
  }

  /** Call this for each commit in turn, before asking about its entries. */
  advance(commit: GitCommit, changes: RecordChanges): void {
    this.learn(changes);
    for (const name of Object.values(ACCOUNT_FILES)) {
      const file = commit.changes.get(name);
      if (file?.type === "file") this.accountFiles.set(name, file.id);
    }
  }

  private readonly accountsIn = cached((id: string) =>
    parseAccountTable(toBuffer(this.git.read(id))),
  );

  /** An account that is gone from the machine is looked up in the tree's own files of that time. */
  private account(kind: keyof typeof ACCOUNT_FILES, given: Bytes | number): Bytes {
    const table = this.wc.remotes.accounts()[kind];
    if (typeof given === "number") return formatOwner(given, table);
    const file = this.accountFiles.get(ACCOUNT_FILES[kind]);
    const id = table.idOf(given) ?? (file && this.accountsIn(file).idOf(given));
    if (typeof id !== "number" && /^\d{1,10}$/.test(given))
      return formatOwner(Number(given), table);
    if (typeof id !== "number") this.unknownAccounts.add(given);
    return `${typeof id === "number" ? id : NOBODY} ${isStorable(given) ? given : ""}`;
  }

  /**
   * The user and group that ran etckeeper, which it leaves out of its list. In /etc that is root,
   * whatever has happened to the tree since. Elsewhere the entries that it lists without one tell.
   * .git comes last, as it is often given to a group of administrators.
   */
  private readonly unlisted = lazy((): { uid: number; gid: number } => {
    if (this.wc.location.ownRoot === "/etc" && userId() === 0) return { uid: 0, gid: 0 };
    const listedWithout = (field: "owner" | "group"): FileStat[] =>
      [...this.latest].flatMap(([path, recorded]) =>
        recorded[field] === undefined ? (this.onDisk(path) ?? []) : [],
      );
    return {
      uid: commonest(listedWithout("owner").map(({ uid }) => uid)) ?? this.git.owner.uid,
      gid: commonest(listedWithout("group").map(({ gid }) => gid)) ?? this.git.owner.gid,
    };
  });

  private permissions(mode: number, owner?: Bytes | number, group?: Bytes | number): Permissions {
    const { uid, gid } = this.unlisted();
    return {
      mode,
      owner: this.account("users", owner ?? uid),
      group: this.account("groups", group ?? gid),
    };
  }

  private known(path: Path, type: NodeType): Permissions | undefined {
    const kind = type === "executable" ? "file" : type === "submodule" ? "directory" : type;
    const seen = new Set<Path>();
    for (let at: Path | undefined = path; at !== undefined; at = this.renamedTo.get(at)) {
      if (seen.has(at)) break;
      seen.add(at);
      // etckeeper records nothing about links.
      const recorded = kind === "link" ? undefined : this.records.get(at);
      if (recorded?.mode !== undefined)
        return this.permissions(recorded.mode, recorded.owner, recorded.group);
      const stat = this.onDisk(at);
      if (stat?.kind === kind) return this.permissions(stat.mode, stat.uid, stat.gid);
    }
    return undefined;
  }

  of(path: Path, type: NodeType): Permissions {
    const known = this.known(path, type);
    if (type !== "file" && type !== "executable") return known ?? this.permissions(0o700);
    if (!known) this.unknownFiles.add(path);
    const found = known ?? this.permissions(0o600);
    // With core.fileMode off, git's bit is not that of the file.
    if (known && !this.git.flag("core.filemode", true)) return known;
    return { ...found, mode: withExecutable(found.mode, type === "executable") };
  }
}
