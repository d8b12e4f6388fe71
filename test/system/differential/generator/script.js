// A whole random script: a tree with a history, then rounds of edits and commands.
import { Dice } from "./dice.js";
import { randomCommand } from "./grammar.js";
import { randomEdit, randomTree } from "./trees.js";

/** Follows each command that writes, so that a difference in the state shows where it began. */
export const PROBE = "fsvs status -C -C # fsvs status";

const ROUNDS = 6;

export function randomScript(seed) {
  const dice = new Dice(seed);
  const edits = (least, most) => dice.several(least, most, () => randomEdit(dice));
  const history = [
    randomTree(dice),
    "fsvs urls N:main,$URL && fsvs commit -q -m first",
    ...edits(1, 3),
    "fsvs commit -q -m second",
  ];
  const incoming = () => [
    "cd two",
    "fsvs checkout -q $URL",
    ...edits(1, 3),
    "fsvs commit -q -m third",
    "cd wc",
  ];
  const round = () => [
    ...edits(0, 3),
    ...dice.several(3, 8, () => randomCommand(dice, false)).flat(),
    ...randomCommand(dice, true),
    PROBE,
  ];
  return [
    ...history,
    ...(dice.percent(50) ? incoming() : []),
    ...edits(2, 4),
    ...dice.several(ROUNDS, ROUNDS, round).flat(),
  ];
}
