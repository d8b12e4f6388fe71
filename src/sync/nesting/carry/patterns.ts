/** Works out the patterns of the working copy that gets a directory. */
import { FsvsError } from "../../../model/errors.ts";
import { dotted, type Path, ROOT } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { Groups } from "../../../scan/patterns/groups.ts";
import { IGNORE, parsePattern, type Pattern, TAKE } from "../../../scan/patterns/pattern.ts";
import { ENCRYPT_PATTERN, SECRETS } from "../../../scan/patterns/presets.ts";
import { patternsAbove, patternsBelow, unmovablePattern } from "../../../scan/patterns/reroot.ts";
import { readIfPresent } from "../../../sys/filesystem/files.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";

const patternsOf = (wc: WorkingCopy): Pattern[] =>
  wc.rules().groups.uses.map(({ pattern }) => pattern);

const rootsOf = ({ location }: WorkingCopy): Bytes[] => [location.root, location.ownRoot];

export const groupsIn = (texts: readonly Bytes[]): Bytes[] => [
  ...new Set(texts.map((text) => parsePattern(text, []).group)),
];

export const groupsOf = (wc: WorkingCopy): Bytes[] =>
  groupsIn(patternsOf(wc).map(({ text }) => text));

export function patternsAfterSplit(outer: WorkingCopy, top: Path): Bytes[] {
  const texts = patternsOf(outer).flatMap(({ text }) => {
    const moved = patternsBelow(text, top, rootsOf(outer));
    if (moved) return moved;
    throw unmovablePattern(text, outer.location.root);
  });
  return [...new Set(texts)];
}

/** The patterns that give pipes. An outer working copy heeds them in one that was forgotten. */
export const guardingPatterns = (wc: WorkingCopy): Bytes[] =>
  patternsOf(wc)
    .filter(({ group }) => wc.rules().groups.guardsOf(group).size > 0)
    .map(({ text }) => text);

function requireSameGroups(outer: WorkingCopy, inner: WorkingCopy): void {
  const definition = ({ location, context }: WorkingCopy, name: Bytes): Buffer | undefined =>
    readIfPresent(`${location.conf}/groups/${name}`) ??
    readIfPresent(`${context.areas.conf}/groups/${name}`);
  const names = [...groupsOf(inner), ...(inner.secrets.isEncrypting() ? [SECRETS] : [])];
  for (const name of names) {
    const [ours, theirs] = [definition(outer, name), definition(inner, name)];
    const isBuiltIn = name === IGNORE || name === TAKE;
    if (ours ? theirs?.equals(ours) : !theirs || !isBuiltIn) continue;
    throw new FsvsError(
      `the group ${name} is defined differently in ${outer.location.root}`,
      `make the files groups/${name} in ${inner.location.conf} and ${outer.location.conf} the same`,
    );
  }
}

/** Whether the patterns would ignore any new file or directory in `top`, whatever its name. */
function ignoresAll(groups: Groups, inner: WorkingCopy, top: Path): boolean {
  const parent = inner.tree.root.stat();
  return (["file", "directory"] as const).some((kind) => {
    const stat = { ...parent, kind, inode: 0n, mode: kind === "file" ? 0o644 : 0o755 };
    return groups.ignores(groups.match({ path: `${dotted(top)}/unnamed0`, stat, parent })?.group);
  });
}

/** How many patterns at the end of `own` are also the first of `inherited`. */
function sharedCount(own: readonly Bytes[], inherited: readonly Bytes[]): number {
  const start = own.findIndex((_, from) =>
    own.slice(from).every((text, index) => text === inherited[index]),
  );
  return start < 0 ? 0 : own.length - start;
}

export interface JoinedPatterns {
  readonly patterns: Bytes[];
  /** The patterns of the outer working copy that ignore more in the directory than before. */
  readonly reaching: Bytes[];
}

/** The inner patterns come first, so they decide as they did. */
export function patternsAfterJoin(
  outer: WorkingCopy,
  inner: WorkingCopy,
  top: Path,
): JoinedPatterns {
  requireSameGroups(outer, inner);
  const own = patternsOf(inner).map(({ text }) => text);
  const old = patternsOf(outer);
  const asInner = (text: Bytes): Bytes[] => patternsBelow(text, top, rootsOf(outer)) ?? ["?"];
  const inherited = [...new Set(old.flatMap(({ text }) => asInner(text)))];
  const asOuter = (texts: readonly Bytes[]): Bytes[] =>
    texts
      .filter((text) => text !== ENCRYPT_PATTERN)
      .flatMap((text) => {
        const moved = patternsAbove(text, top, rootsOf(inner));
        if (moved) return moved;
        throw unmovablePattern(text, inner.location.root);
      });
  const first = asOuter(own.slice(0, own.length - sharedCount(own, inherited)));
  const last = [...old.map(({ text }) => text), ...own.filter((text) => text === ENCRYPT_PATTERN)];
  const merged = Groups.load(
    [...first, ...last].map((text) => parsePattern(text, rootsOf(outer))),
    [outer.location.conf, inner.location.conf, outer.context.areas.conf],
  );
  // The outer one may have ignored the directory's contents just because they were saved apart.
  if (ignoresAll(merged, inner, top) && !ignoresAll(inner.rules().groups, inner, ROOT)) {
    const complete = asOuter([...own, `group:${TAKE},./**`]);
    return { patterns: [...new Set([...complete, ...last])], reaching: [] };
  }
  const reaching = old
    .filter(({ group }) => merged.ignores(group))
    .map(({ text }) => text)
    .filter((text) => asInner(text).some((moved) => !own.includes(moved)));
  return { patterns: [...new Set([...first, ...last])], reaching };
}
