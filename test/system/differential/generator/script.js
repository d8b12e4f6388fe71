// A whole random script: a tree with a history, then rounds of edits and commands.
import { Dice } from "./dice.js";
import { randomCommand } from "./grammar.js";
import { randomEdit, randomTree } from "./trees.js";

/** Follows each command that writes, so that a difference in the state shows where it began. */
export const PROBE = "fsvs status -C -C # fsvs status";

const ROUNDS = 6;

/** The files that random commands name outside the tree: a log message and two groups. */
const OTHER_FILES = [
  String.raw`printf 'from a file\n\nwith a body\n' > $BOX/message`,
  "mkdir $FSVS_CONF/groups",
  String.raw`printf 'auto-prop secret yes\ntake\n' > $FSVS_CONF/groups/private`,
  "echo ignore > $FSVS_CONF/groups/junk",
].join("; ");

/** A second URL below the first. Both have `a`, and only the second has `low` and `d/low`. */
const OVERLAY = [
  "svn mkdir -q --username tester -m layer $REPO/base; echo commit_to=main > $FSVS_CONF/config",
  "cd base",
  "mkdir d; for name in a low d/low; do echo lower > $name; done",
  "fsvs urls N:main,$REPO/base && fsvs commit -q -m lower",
  "cd wc",
  "fsvs urls N:other,P:9,$REPO/base && fsvs update -q",
  // FSVS 1.2 has just recorded the checksum of the hidden `a`. A commit puts that right.
  "rm -rf a; echo upper > a",
  "fsvs commit -q -m upper",
];

/** The file `d/c` is stored through a pipe that is its own inverse. */
const PIPED = [
  "rm -rf d/c; echo piped > d/c",
  ...["commit", "update"].map((way) => `fsvs prop-set fsvs:${way}-pipe 'tr a-z n-za-m' d/c`),
  "fsvs commit -q -m piped",
];

export function randomScript(seed) {
  const dice = new Dice(seed);
  const edits = (least, most) => dice.several(least, most, () => randomEdit(dice));
  const history = [
    `${OTHER_FILES}; ${randomTree(dice)}`,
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
    ...dice.pick([[], [], [], incoming(), incoming(), incoming(), OVERLAY, PIPED]),
    ...edits(2, 4),
    ...dice.several(ROUNDS, ROUNDS, round).flat(),
  ];
}
