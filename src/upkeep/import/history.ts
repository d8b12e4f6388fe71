/** Turns git's commits into the changes of a tree with directories, owners and modes. */
import { FsvsError } from "../../model/errors.ts";
import { MAX_DEPTH, MAX_NAME_BYTES } from "../../model/limits.ts";
import { ancestorsOf, dotted, isLegalName, namesOf, type Path, ROOT } from "../../model/path.ts";
import { isStagedName } from "../../model/step.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { exists } from "../../sys/filesystem/files.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { GitCommit, GitFile } from "./git/commits.ts";
import { METADATA_FILE } from "./git/etckeeper-file.ts";
import type { GitRepository } from "./git/repository.ts";
import { type Permissions, PermissionSources } from "./permissions.ts";
import { readRecordChanges, type RecordChanges } from "./records.ts";

export const SOURCES = ["etckeeper", "git"] as const;
export type Source = (typeof SOURCES)[number];

export interface Node extends Permissions {
  readonly kind: "file" | "directory" | "link";
  /** git's id of the content or the link's target; empty for a directory. */
  readonly content: string;
}

/** Null is a deletion. Everything in a deleted directory is listed too. */
export type NodeChanges = ReadonlyMap<Path, Node | null>;

export interface Step {
  readonly commit: GitCommit;
  readonly changes: NodeChanges;
}

export interface History {
  readonly source: Source;
  readonly steps: readonly Step[];
  /** The tree after the last step. */
  readonly tip: ReadonlyMap<Path, Node>;
  readonly submodules: ReadonlySet<Path>;
  /** What the user should know about how exact the result is. */
  readonly notices: readonly Bytes[];
  /** The paths in git that no tree can hold. */
  readonly impossible: ReadonlySet<Path>;
}

export function applyNodeChanges(tree: Map<Path, Node>, changes: NodeChanges): void {
  for (const [path, node] of changes) {
    if (node) tree.set(path, node);
    else tree.delete(path);
  }
}

function isPossible(path: Path): boolean {
  const names = namesOf(path);
  const isUsable = (name: Bytes): boolean =>
    isLegalName(name) && name.length <= MAX_NAME_BYTES && name !== ".git";
  return names.length <= MAX_DEPTH && names.every(isUsable);
}

const isSameNode = (a: Node | undefined, b: Node | undefined): boolean =>
  a?.kind === b?.kind &&
  a?.content === b?.content &&
  a?.mode === b?.mode &&
  a?.owner === b?.owner &&
  a?.group === b?.group;

class TreeBuilder {
  readonly tree = new Map<Path, Node>();
  readonly submodules = new Set<Path>();
  readonly impossible = new Set<Path>();
  private readonly source: Source;
  private readonly permissions: PermissionSources;
  private readonly files = new Map<Path, GitFile>();
  /** How many of git's files lie below each directory. */
  private readonly fileCounts = new Map<Path, number>();
  /** The directories that .etckeeper lists, and those among them that git does not have. */
  private readonly listed = new Set<Path>();
  private withoutFiles = new Set<Path>();

  constructor(source: Source, permissions: PermissionSources) {
    this.source = source;
    this.permissions = permissions;
  }

  private changeFile(path: Path, file: GitFile | null, touched: Set<Path>): void {
    if (this.source === "etckeeper" && path === METADATA_FILE) return;
    if (namesOf(path).some(isStagedName)) return;
    if (!isPossible(path)) return void this.impossible.add(path);
    const difference = Number(file !== null) - Number(this.files.has(path));
    if (file) this.files.set(path, file);
    else this.files.delete(path);
    if (file?.type === "submodule") this.submodules.add(path);
    touched.add(path);
    for (const above of difference === 0 ? [] : ancestorsOf(path)) {
      this.fileCounts.set(above, (this.fileCounts.get(above) ?? 0) + difference);
      touched.add(above);
    }
  }

  /**
   * A directory that holds only ignored files has a mode in .etckeeper, but no mkdir, so only the
   * disk can tell that it is one. The mode 0000 marks a piece of a name that has a newline.
   */
  private changeRecords(changes: RecordChanges, touched: Set<Path>): void {
    for (const [path, recorded] of changes) {
      if (!isPossible(path) || namesOf(path).some(isStagedName)) continue;
      const isDirectory =
        recorded !== null &&
        ((recorded.isEmptyDirectory === true && recorded.mode !== 0) ||
          this.permissions.onDisk(path)?.kind === "directory");
      if (isDirectory) this.listed.add(path);
      else this.listed.delete(path);
      touched.add(path);
    }
  }

  /** A commit that bypassed etckeeper has an old list, which may name what is a file by now. */
  private findDirectoriesWithoutFiles(touched: Set<Path>): void {
    const found = new Set<Path>();
    for (const path of this.listed) {
      if (this.fileCounts.get(path)) continue;
      const line = [...ancestorsOf(path), path];
      if (!line.some((at) => this.files.has(at))) for (const at of line) found.add(at);
    }
    for (const path of found) if (!this.withoutFiles.has(path)) touched.add(path);
    for (const path of this.withoutFiles) if (!found.has(path)) touched.add(path);
    this.withoutFiles = found;
  }

  private nodeAt(path: Path): Node | undefined {
    const file = this.files.get(path);
    if (file && file.type !== "submodule") {
      const kind = file.type === "link" ? "link" : "file";
      return { kind, content: file.id, ...this.permissions.of(path, file.type) };
    }
    if (!file && path !== ROOT && !this.fileCounts.get(path) && !this.withoutFiles.has(path))
      return undefined;
    return { kind: "directory", content: "", ...this.permissions.of(path, "directory") };
  }

  step(commit: GitCommit, records: RecordChanges): Step {
    throwIfInterrupted();
    const touched = new Set([ROOT]);
    this.permissions.advance(commit, records);
    for (const [path, file] of commit.changes) this.changeFile(path, file, touched);
    this.changeRecords(records, touched);
    this.findDirectoriesWithoutFiles(touched);
    const changes = new Map<Path, Node | null>();
    for (const path of touched) {
      const node = this.nodeAt(path);
      if (!isSameNode(node, this.tree.get(path))) changes.set(path, node ?? null);
    }
    applyNodeChanges(this.tree, changes);
    return { commit, changes };
  }
}

/** Names the first few of a list. */
export function some(items: Iterable<Bytes>): Bytes {
  const all = [...items];
  return all.slice(0, 5).join(", ") + (all.length > 5 ? ` and ${all.length - 5} more` : "");
}

const hasMetadataFile = (commits: readonly GitCommit[]): boolean =>
  commits.some(({ changes }) => changes.has(METADATA_FILE));

export function requireSource(
  git: GitRepository,
  commits: readonly GitCommit[],
  source: Source,
): void {
  if (source !== "etckeeper" || hasMetadataFile(commits)) return;
  throw new FsvsError(
    `no commit in ${git.top} has ${METADATA_FILE}, so etckeeper did not write this history`,
    `run "fsvs import --from git ${shellWord(git.top)}"`,
  );
}

export function buildHistory(
  wc: WorkingCopy,
  git: GitRepository,
  commits: readonly GitCommit[],
  source: Source,
): History {
  const records = source === "etckeeper" ? readRecordChanges(git, commits, wc.context.report) : [];
  const permissions = new PermissionSources(wc, git, commits, records);
  const builder = new TreeBuilder(source, permissions);
  const steps = commits.map((commit, index) => builder.step(commit, records[index] ?? new Map()));
  const { tree: tip, submodules, impossible } = builder;
  const { unknownFiles, unknownAccounts } = permissions;
  const notices = [
    source === "git" &&
      hasMetadataFile(commits) &&
      `the owners and modes in ${METADATA_FILE} are not used; "--from etckeeper" would use them`,
    exists(`${git.folder}/shallow`) && "the clone is shallow, so its older commits are missing",
    submodules.size > 0 &&
      `a submodule is stored as an empty directory, until a save adds its files: ${some([...submodules].map(dotted))}`,
    unknownFiles.size > 0 &&
      `the mode of ${counted(unknownFiles.size, "deleted file")} is not known, and is stored as private: ${some([...unknownFiles].map(dotted))}`,
    unknownAccounts.size > 0 &&
      `these accounts are not known here, and are stored by name with the number of nobody: ${some(unknownAccounts)}`,
  ].filter((notice) => notice !== false);
  return { source, steps, tip, submodules, impossible, notices };
}
