/** Carries all of git's ignore rules for a tree over into the working copy's patterns. */
import { unless } from "../../model/errors.ts";
import type { FileStat } from "../../model/metadata.ts";
import { absolute, dotted, join, nameOf, type Path, ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { decodeText } from "../../model/text/text-file.ts";
import { readPatterns, writePatterns } from "../../scan/patterns/pattern-list.ts";
import { IGNORE, parsePattern, type Pattern } from "../../scan/patterns/pattern.ts";
import { ENCRYPT_PATTERN } from "../../scan/patterns/presets.ts";
import { readIfPresent } from "../../sys/filesystem/files.ts";
import { expandTilde } from "../../sys/process/home.ts";
import { variable } from "../../sys/process/process.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { METADATA_FILE } from "./git/etckeeper-file.ts";
import { literalPath, translateRule, UntranslatableRule } from "./git/gitignore.ts";
import { type GitRepository, readSettings } from "./git/repository.ts";
import type { History } from "./history.ts";

const ignoring = (glob: Bytes): Pattern => parsePattern(glob, []);

/** The file with the caller's rules for all repositories. */
function globalRulesFile(git: GitRepository): Bytes {
  const folder = `${variable("XDG_CONFIG_HOME") ?? expandTilde("~/.config")}/git`;
  const named = [
    // Another user's settings must not choose a file for us to read.
    ...(git.isForeign ? [] : [git.settings]),
    ...[expandTilde("~/.gitconfig"), `${folder}/config`].map(readSettings),
  ].flatMap((settings) => settings.get("core.excludesfile") ?? []);
  const file = expandTilde(named[0] ?? `${folder}/ignore`);
  return file.startsWith("/") ? file : absolute(git.top, file);
}

class RuleCollector {
  private readonly wc: LockedWorkingCopy;
  private readonly git: GitRepository;
  private readonly history: History;

  constructor(wc: LockedWorkingCopy, git: GitRepository, history: History) {
    this.wc = wc;
    this.git = git;
    this.history = history;
  }

  /** Returns the file's rules with the strongest first, and names those that it cannot. */
  translate(file: Bytes, data: Buffer | undefined, directory: Path): Pattern[] {
    const ignoreCase = this.git.flag("core.ignorecase", false);
    const lines = data ? decodeText(data, file).split("\n") : [];
    const patterns = lines.flatMap((line, index) => {
      try {
        return translateRule(line, directory, ignoreCase) ?? [];
      } catch (error) {
        if (!(error instanceof UntranslatableRule)) throw error;
        const message = `${file}, line ${index + 1}: the rule "${line.slice(0, 100)}" is not carried over: ${error.message}`;
        this.wc.context.report(
          error.isVoid
            ? { type: "notice", message: `${message}, so git does not use it either` }
            : { type: "skipped", message, hint: 'write a shorter one with "fsvs ignore"' },
        );
        return [];
      }
    });
    return patterns.reverse();
  }

  private rulesIn(directory: Path): Pattern[] {
    const { tree, location } = this.wc;
    const path = join(directory, ".gitignore");
    if (tree.stat(path)?.kind !== "file") return [];
    const data = tree.openFile(path).use((file) => file.readAt(0, Number(file.stat().size)));
    return this.translate(absolute(location.root, path), data, directory);
  }

  private directoriesIn(directory: Path): [Path, FileStat][] {
    const { tree, boundary } = this.wc;
    return (tree.find(directory)?.list() ?? []).flatMap((row): [Path, FileStat][] => {
      const path = join(directory, row.path);
      const isOurs = nameOf(path) !== ".git" && !boundary.excludes(path);
      const stat = isOurs
        ? unless(["EACCES", "ENOTCONN", "ESTALE"], () => tree.stat(path))
        : undefined;
      return stat?.kind === "directory" ? [[path, stat]] : [];
    });
  }

  /**
   * git ignores all that is new in an ignored directory, also if it tracks something there.
   * Patterns do not see a versioned directory, so such a one needs a pattern for its contents.
   */
  collect(directory: Path, parent: FileStat, outer: readonly Pattern[]): Pattern[] {
    throwIfInterrupted();
    const own = this.rulesIn(directory);
    const rules = [...own, ...outer];
    const deeper = this.directoriesIn(directory).flatMap(([path, stat]) => {
      const candidate = { path: dotted(path), stat, parent };
      if (rules.find((rule) => rule.test()(candidate))?.group !== IGNORE)
        return unless(["EACCES"], () => this.collect(path, stat, rules)) ?? [];
      return this.history.tip.has(path) ? [ignoring(`${literalPath(path)}/**`)] : [];
    });
    return [...deeper, ...own];
  }
}

/** Returns how many patterns are new. The user's own patterns keep precedence. */
export function carryIgnoreRules(
  wc: LockedWorkingCopy,
  git: GitRepository,
  history: History,
): number {
  const collector = new RuleCollector(wc, git, history);
  const general = [`${git.folder}/info/exclude`, globalRulesFile(git)].flatMap((file) =>
    collector.translate(file, readIfPresent(file), ROOT),
  );
  const carried = [
    ignoring("./.git"),
    ...(history.submodules.size > 0 ? [ignoring("./**/.git")] : []),
    ...(history.source === "etckeeper" ? [ignoring(literalPath(METADATA_FILE))] : []),
    ...collector.collect(ROOT, wc.tree.root.stat(), general),
    ...general,
  ];
  const byText = new Map(carried.map((pattern) => [pattern.text, pattern]));
  const old = readPatterns(wc.location, wc.context.warnings);
  const others = old.filter(({ text }) => !byText.has(text));
  // The pattern for secrets would match a private backup before the rule that ignores it.
  const at = others.findIndex(({ text }) => text === ENCRYPT_PATTERN);
  const patterns = others.toSpliced(at < 0 ? others.length : at, 0, ...byText.values());
  writePatterns(wc.location, patterns);
  return Math.max(patterns.length - old.length, 0);
}
