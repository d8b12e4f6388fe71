// Runs a random script under both programs, and says of each line whether they agree.
import { steps } from "../harness.js";
import { PROBE } from "./script.js";
import { explain } from "./tolerated.js";

const stateIn = (transcript) => transcript.match(/^(tree|r\d+) .*/gm)?.join("\n");

function haveParted({ line, theirs, ours, seen: [old, now] }, next) {
  if (line === PROBE) return theirs !== ours;
  const mayWrite = next === PROBE || !line.includes(" # ");
  return mayWrite && (old.status !== now.status || stateIn(theirs) !== stateIn(ours));
}

/**
 * Yields `{ line, at, theirs, ours, seen, rows, isOpen }` for each command. `rows` are those of
 * docs/migrating.md that explain a difference, and `isOpen` says that they do not. It ends early
 * once the two working copies have come apart, since all later lines would only repeat that.
 */
export function* verdicts(script) {
  const teardowns = [];
  let at = -1;
  try {
    for (const step of steps({ teardown: (it) => teardowns.push(it) }, script.join("\n"))) {
      at = script.indexOf(step.line, at + 1);
      const { rows, isOpen, facts } = explain(step, script.slice(0, at));
      yield { ...step, theirs: facts.theirs, ours: facts.ours, at, rows, isOpen };
      if (haveParted(step, script[at + 1])) return;
    }
  } finally {
    teardowns.forEach((it) => it());
  }
}

/** The verdict on the last line, if that still differs in the way that `like` did. */
function recurs(script, like) {
  const last = Array.from(verdicts(script)).at(-1);
  const same = last?.seen.every(({ status }, side) => status === like.seen[side].status);
  return same && last.isOpen && last.at === script.length - 1 ? last : undefined;
}

/** The line without one of its flags or arguments, in each possible way. */
function shorterLines(line) {
  const [, start, words, comment] = /^(.*?fsvs)( .*)( # .*)$/.exec(line) ?? [];
  const parts = words?.match(/ (-[fFmoruW] )?('[^']*'|\S+)/g) ?? [];
  const command = parts.findIndex((part) => !part.startsWith(" -"));
  return parts
    .map((_, at) => start + parts.toSpliced(at, 1).join("") + comment)
    .filter((_, at) => at !== command);
}

/** Drops lines, then words of the last line, for as long as the difference stays. */
export function shrink(whole, found) {
  let [script, verdict] = [whole.slice(0, found.at + 1), found];
  const tryOut = (candidate) => {
    const again = recurs(candidate, found);
    if (again) [script, verdict] = [candidate, again];
    return again !== undefined;
  };
  // The first two lines make the working copy.
  for (let size = script.length - 3; size > 0; size = size === 1 ? 0 : Math.ceil(size / 3)) {
    for (let end = script.length - 1; end > 2; end -= size) {
      const start = Math.max(end - size, 2);
      tryOut(script.toSpliced(start, end - start));
    }
  }
  while (shorterLines(script.at(-1)).some((line) => tryOut(script.with(-1, line))));
  return { script, verdict };
}
