/**
 * Tells the user which entries a new ignore pattern has no effect on: those that are already
 * versioned, or that an earlier pattern takes as secrets.
 */
import type { Location } from "../../../config/location.ts";
import type { FileStat } from "../../../model/metadata.ts";
import { absolute, dotted, parentOf, type Path, ROOT, topmost } from "../../../model/path.ts";
import { shellWord } from "../../../model/text/shell-word.ts";
import { readPatterns } from "../../../scan/patterns/pattern-list.ts";
import { type Candidate, IGNORE, type Pattern } from "../../../scan/patterns/pattern.ts";
import { SECRETS } from "../../../scan/patterns/presets.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { DamagedList } from "../../../waa/list/damaged-list.ts";
import type { Invocation } from "../../command.ts";
import { reading } from "../../open.ts";
import { Level } from "../verbosity.ts";

const MOST_NAMED = 10;

/** Most patterns need only the path, so the file is examined only when a pattern asks for more. */
function candidateAt({ tree }: WorkingCopy, path: Path): Candidate {
  const statOf = (at: Path): FileStat => tree.stat(at) ?? tree.root.stat();
  return {
    path: dotted(path),
    get stat() {
      return statOf(path);
    },
    get parent() {
      return statOf(parentOf(path));
    },
  };
}

function versionedMatches(
  wc: WorkingCopy,
  all: readonly Pattern[],
  ignoring: readonly Pattern[],
): Path[] {
  const matches = wc.entries.walk().filter(([path, entry]) => {
    const candidate = candidateAt(wc, path);
    const fits = (pattern: Pattern): boolean => pattern.test()(candidate);
    if (path === ROOT || entry.unversioned || !ignoring.some(fits)) return false;
    return all.find(fits)?.group === IGNORE && wc.tree.stat(path) !== undefined;
  });
  return topmost(matches.map(([path]) => path));
}

/** Call once the `added` patterns are stored. */
export function noteStillVersioned(
  invocation: Invocation,
  location: Location,
  added: readonly Pattern[],
): void {
  const ignoring = added.filter(({ group }) => group === IGNORE);
  if (ignoring.length === 0 || invocation.terminal.level < Level.normal) return;
  const say = (message: string): void => invocation.context.report({ type: "notice", message });
  const all = readPatterns(location, invocation.context.warnings);
  const secrets = all.findIndex(({ group, looksAtMode }) => group === SECRETS && looksAtMode);
  const isBehind = ({ text }: Pattern): boolean =>
    all.findIndex((old) => old.text === text) > secrets;
  if (secrets >= 0 && ignoring.some(isBehind))
    say(
      'private entries are still taken as secrets; to ignore them too, use "fsvs ignore prepend"',
    );
  try {
    const paths = reading(invocation, location, (wc) => versionedMatches(wc, all, ignoring));
    for (const path of paths.slice(0, MOST_NAMED)) {
      const command = `fsvs unversion ${shellWord(absolute(location.root, path))}`;
      say(`${dotted(path)} is already versioned, and stays so; to drop it, run: ${command}`);
    }
    if (paths.length > MOST_NAMED) say(`the same goes for ${paths.length - MOST_NAMED} more`);
  } catch (error) {
    // The patterns are stored already. The next command that needs the list reports the damage.
    if (!(error instanceof DamagedList)) throw error;
  }
}
