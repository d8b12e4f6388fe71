// A person at the terminal, who knows what happened and does what the hints say.
import assert from "node:assert/strict";
import { hintedCommands } from "../../fixtures/hints.js";
import { toggleMount } from "./accidents.js";
import { watched } from "./oracles.js";

const MOST_HINTS = 6;
/** A hint with one of these explains a refusal, and promises no way out. */
const ONLY_SHOWS = /^(trash|tag|(status|log|list|help|info|diff)( .*)?|\w+ dump)$/;
const OPTION_HINT = /^hint: .*-o ((?:mkdir_base|trust_pipes)=yes)/m;

/** Keeps the model's knowledge in step with a command that has succeeded. */
function learn(world, wc, [command, ...args]) {
  if (command === "sync-repos") Object.assign(wc, { isEstranged: false, hasLostList: false });
  if (command === "relocate" && args.includes("--from")) wc.movedFrom = undefined;
  else if (command === "relocate" || command === "urls") wc.repositoryHasMoved = false;
  if (["save", "commit", "update"].includes(command)) wc.hasLostList = false;
  if (command === "save" && wc === world.a) {
    wc.leavesInnerOut = true;
    world.mount.isRecorded ||= world.mount.isPresent;
  }
}

/** Of the commands that the hints name, those that fit what happened, with the blanks filled in. */
function waysOut(world, wc, stderr) {
  const hinted = hintedCommands(stderr);
  const offers = (...words) => hinted.some((hint) => words.every((word) => hint.includes(word)));
  if (wc.movedFrom && offers("relocate", "--from")) return [["relocate", "--from", wc.movedFrom]];
  if (wc.repositoryHasMoved && offers("relocate")) return [["relocate", world.urlOf(wc)]];
  const subject = /^fsvs: cannot .*?(\.\/[^\s:]+)/m.exec(stderr)?.[1] ?? ".";
  const paths = { resolved: ["-R", "-R", "."], unversion: [subject], uncopy: [subject] };
  return hinted
    .filter((words) => !ONLY_SHOWS.test(words.join(" ")))
    .filter((words) => words[0] !== "mirror")
    .filter((words) => words[0] !== "add" || !stderr.includes("it was purged"))
    .filter((words) => words[0] !== "relocate" && !words.some((word) => /^[A-Z_]{3,}/.test(word)))
    .map((words) => [...words, ...(paths[words.join()] ?? [])]);
}

function persist(world, wc, words, budget) {
  // Only its entry list lets fsvs recognise a moved tree.
  if (wc.movedFrom && (wc.hasLostList || wc.hasEmptyList) && words[0] !== "relocate")
    achieve(world, wc, "relocate", "--from", wc.movedFrom);
  const result = watched(world, wc, words);
  if (result.status === 0) learn(world, wc, words);
  if (result.status !== 2) return result;
  if (!world.mount.isPresent && /(\(absent-mount\).*|hint: )mount it/.test(result.stderr)) {
    toggleMount(world);
    return persist(world, wc, words, budget);
  }
  const option = OPTION_HINT.exec(result.stderr)?.[1];
  const ways = option ? [] : waysOut(world, wc, result.stderr);
  if (!option && ways.length === 0) return result;
  assert.ok(budget.hints-- > 0, "the hints go round in a circle");
  for (const way of ways) if (way.join() !== words.join()) persist(world, wc, way, budget);
  return persist(world, wc, option ? [...words, "-o", option] : words, budget);
}

/** Runs a command that may be refused, following hints for as long as there are any. */
export const attempt = (world, wc, ...words) => persist(world, wc, words, { hints: MOST_HINTS });

/** Runs a command that must succeed in the end. */
export function achieve(world, wc, ...words) {
  const result = attempt(world, wc, ...words);
  assert.equal(result.status, 0, `no hint leads out of the failure of ${words[0]}`);
  return result;
}
