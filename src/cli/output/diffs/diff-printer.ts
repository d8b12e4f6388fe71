/** Prints differences. The program in the option diff_prg compares the lines. */
import { absoluteLocation } from "../../../config/areas.ts";
import type { Options } from "../../../config/options.ts";
import type { Difference, Version } from "../../../history/diff/comparison.ts";
import { writeVersionFiles } from "../../../history/diff/version-files.ts";
import { describeXattrs } from "../../../history/diff/xattr-text.ts";
import { WholeLines } from "../../../history/lines/lines.ts";
import { toBuffer, type Bytes } from "../../../model/text/bytes.ts";
import { Change, REPLACED } from "../../../model/change.ts";
import { FsvsError, hasCode, OutputClosed } from "../../../model/errors.ts";
import { octalMode } from "../../../model/metadata.ts";
import { dotted, parentOf, type Path, ROOT } from "../../../model/path.ts";
import { Property, storesContent } from "../../../model/properties.ts";
import type { TargetTree } from "../../../working-copy/target-tree.ts";
import { Filter, type Program, run } from "../../../sys/process/child.ts";
import { removeFile } from "../../../sys/filesystem/files.ts";
import { ownerText } from "../listings/metadata-text.ts";
import type { Terminal } from "../terminal.ts";
import { timeText } from "../time-text.ts";
import { wantsPlainDiffs } from "./colors.ts";

/** How many pairs of files are fetched before they are printed and removed. */
const BATCH = 500;
const KILLED_BY_SIGPIPE = 128 + 13;

/** Whether the program is diff(1) without colours, whose output can be escaped and paged. */
export const isPlainDiffProgram = (options: Options): boolean =>
  options.text("diff_prg") === "diff" &&
  !`${options.text("diff_opt")} ${options.text("diff_extra")}`.includes("--color");

interface Pair extends Difference {
  readonly before: Version;
  readonly after: Version;
}

const isPair = (difference: Difference): difference is Pair =>
  difference.before !== undefined &&
  difference.after !== undefined &&
  !(difference.changes & REPLACED);

const hasTexts = (difference: Difference): difference is Pair =>
  isPair(difference) &&
  (difference.changes & Change.content) !== 0 &&
  storesContent(difference.before.properties) &&
  storesContent(difference.after.properties);

/** The only line of metadata that is shown without -v. */
const EXIT_CODE = "Exit code";

function metadataLines(
  { remotes }: TargetTree,
  { metadata, xattrs, properties }: Version,
): Map<Bytes, Bytes> {
  const accounts = remotes.accounts();
  const exitCode = properties.get(Property.exitCode);
  return new Map([
    ["Mode", octalMode(metadata.mode)],
    ["MTime", timeText(metadata.mtime)],
    ["Owner", ownerText(metadata.uid, accounts.users)],
    ["Group", ownerText(metadata.gid, accounts.groups)],
    ...describeXattrs(xattrs, accounts),
    ...(exitCode === undefined ? [] : [[EXIT_CODE, exitCode] as const]),
  ]);
}

class DiffPrinter {
  private readonly targetTree: TargetTree;
  private readonly terminal: Terminal;
  private readonly withMetadata: boolean;
  private readonly colors: Filter | undefined;
  private readonly unpairedPaths = new Set<Path>();

  constructor(
    targetTree: TargetTree,
    terminal: Terminal,
    withMetadata: boolean,
    colors: Filter | undefined,
  ) {
    this.targetTree = targetTree;
    this.terminal = terminal;
    this.withMetadata = withMetadata;
    this.colors = colors;
  }

  /** Starts the program that colours the output, if one is wanted. */
  static startColors({ context }: TargetTree, terminal: Terminal): Filter | undefined {
    const program = context.options.text("colordiff");
    if (wantsPlainDiffs(context.options) || !terminal.allowsColor("colordiff")) return undefined;
    terminal.flush();
    try {
      const toPager = terminal.pager && ((chunk: Buffer) => terminal.writeBuffer(chunk));
      return Filter.start({ argv: [program || "colordiff"] }, toPager);
    } catch (error) {
      // A missing program gives EACCES if PATH has a folder that we may not enter, as after su.
      if (program === "" && hasCode(error, "ENOENT", "EACCES")) return undefined;
      throw error;
    }
  }

  private write(text: Bytes): void {
    if (this.colors) this.colors.write(toBuffer(text));
    else this.terminal.write(text);
  }

  private line(text: Bytes): void {
    this.write(`${text}\n`);
  }

  /** Returns the exit code. */
  private runProgram(program: Program): number {
    const { terminal, colors } = this;
    terminal.flush();
    if (!terminal.isScreen || !isPlainDiffProgram(this.targetTree.context.options))
      return colors ? Filter.start(program, (chunk) => colors.write(chunk)).finish() : run(program);
    const lines = new WholeLines((text) => this.write(terminal.safe(text, "\n\t")));
    const code = Filter.start(program, lines.write).finish();
    lines.flush();
    return code;
  }

  private metadata({ before, after }: Pair): void {
    const [old, current] = [
      metadataLines(this.targetTree, before),
      metadataLines(this.targetTree, after),
    ];
    const labels = this.withMetadata ? new Set([...old.keys(), ...current.keys()]) : [EXIT_CODE];
    for (const label of labels) {
      const show = (sign: string, value: Bytes | undefined): void => {
        if (value !== undefined) this.line(this.terminal.safe(`${sign}${label}: ${value}`));
      };
      const [from, to] = [old.get(label), current.get(label)];
      if (from !== to) {
        show("-", from);
        show("+", to);
      } else if (this.withMetadata) show(" ", from);
    }
  }

  private texts({ path, before, after }: Pair, files: ReadonlyMap<Version, Bytes>): void {
    const { context, remotes } = this.targetTree;
    const { options } = context;
    const side = (version: Version): Bytes[] => {
      const name = version.revision === undefined ? "Local version" : `Rev. ${version.revision}`;
      return [
        files.get(version) ?? "",
        "--label",
        `${this.nameOf(path, version)}  \t${name}  \t(${timeText(version.metadata.mtime)})`,
      ];
    };
    const name = options.text("diff_prg");
    const optional = (text: Bytes): Bytes[] => (text === "" ? [] : [text]);
    const argv = [
      name.includes("/") ? absoluteLocation(name) : name,
      ...optional(options.text("diff_opt")),
      ...side(before),
      ...side(after),
      ...optional(options.text("diff_extra")),
    ];
    const program = { ...remotes.environmentFor(path, after.revision ?? before.revision), argv };
    const code = this.runProgram(program);
    if (code === KILLED_BY_SIGPIPE) throw new OutputClosed();
    if (code > 1)
      context.warnings.warn("diff-status", `${name} exited with ${code} for ${dotted(path)}`);
  }

  /**
   * Prints an entry that only the base or only the disk has. FSVS 1.2 words this differently when
   * it compares a revision.
   */
  private unpairedInBase({ path, before, after }: Difference): void {
    if (after?.kind === "directory" && !this.withMetadata) return;
    const shown = this.terminal.safe(dotted(path));
    if (before && (before.kind !== "directory" || after)) this.line(`Only in repository: ${shown}`);
    if (!after || after.kind === "directory") return;
    if (after.revision !== undefined) this.line(`Only in r${after.revision}: ${shown}`);
    else if (this.withMetadata) this.line(`Only in local filesystem: ${shown}`);
  }

  private unpairedInRevision({ path, before, after }: Difference): void {
    const shown = this.terminal.safe(dotted(path));
    if (before && before.kind !== "directory") this.line(`Only in the repository: ${shown}`);
    if (after && after.kind !== "directory") this.line(`Only locally: ${shown}`);
  }

  /** Between two revisions, one line stands for a directory and all that is in it. */
  private unpairedInRange({ path, before, after }: Difference): void {
    const isCovered = this.unpairedPaths.has(parentOf(path));
    if (path !== ROOT) this.unpairedPaths.add(path);
    if (isCovered || path === ROOT) return;
    const label =
      before && after ? "Completely replaced" : `Only in r${(before ?? after)?.revision}`;
    this.line(`${label}: ${this.terminal.path(path)}`);
  }

  /** The name in a diff's header. For the base of a copy, that is the URL of its source. */
  private nameOf(path: Path, { copyOf }: Version): Bytes {
    return copyOf === undefined ? this.terminal.path(path) : this.terminal.safe(copyOf);
  }

  /** The kinds of change for which this entry gets a diff. */
  private shownChanges({ kind, revision }: Version): number {
    if (kind === "directory")
      return this.withMetadata ? Change.xattrs | Change.mode | Change.owner | Change.group : 0;
    return ~(Change.copied | Change.unversioned | (revision === undefined ? Change.properties : 0));
  }

  print(difference: Difference, files: ReadonlyMap<Version, Bytes>): void {
    if (!isPair(difference)) {
      if (difference.revisions === 2) return this.unpairedInRange(difference);
      if (difference.revisions === 1) return this.unpairedInRevision(difference);
      return this.unpairedInBase(difference);
    }
    const { path, before, after, changes } = difference;
    if (!(changes & this.shownChanges(after))) return;
    if (after.kind === "link" && changes & Change.content)
      this.line(`Special entry changed: ${this.terminal.safe(dotted(path))}`);
    const suffix = after.revision === undefined ? "local" : `r${after.revision}`;
    const old = `${this.nameOf(path, before)}.r${before.revision}`;
    this.line(`diff -u ${old} ${this.terminal.path(path)}.${suffix}`);
    this.metadata(difference);
    if (hasTexts(difference)) this.texts(difference, files);
    else if (changes & Change.content)
      this.line(`The content differs, but the repository does not have it (${Property.store}).`);
  }

  finish(): void {
    const isLost = this.colors?.stoppedReading;
    const code = this.colors?.finish() ?? 0;
    if (code === KILLED_BY_SIGPIPE) throw new OutputClosed();
    if (code > 1) throw new FsvsError(`the colordiff program failed with exit code ${code}`);
    if (isLost) {
      throw new FsvsError(
        "the colordiff program ended before it had read the whole diff",
        "give -o colordiff=no",
      );
    }
  }

  abort(): void {
    this.colors?.abort();
  }
}

/** The files to compare are written to `folder`, which must be private. */
export function printDifferences(
  targetTree: TargetTree,
  terminal: Terminal,
  differences: readonly Difference[],
  folder: Bytes,
  withMetadata = terminal.isVerbose,
): void {
  const printer = new DiffPrinter(
    targetTree,
    terminal,
    withMetadata,
    DiffPrinter.startColors(targetTree, terminal),
  );
  try {
    for (let start = 0; start < differences.length; start += BATCH) {
      const batch = differences.slice(start, start + BATCH);
      const versions = batch
        .filter(hasTexts)
        .flatMap(({ path, before, after }): [Path, Version][] => [
          [path, before],
          [path, after],
        ]);
      const files = writeVersionFiles(targetTree, versions, folder);
      for (const difference of batch) printer.print(difference, files);
      files.forEach(removeFile);
    }
    printer.finish();
  } finally {
    printer.abort();
  }
}
