// Random command lines: each command of FSVS 1.2 with its flags, options and forms of path.
import { posix } from "node:path";
import { DIRECTORIES, FILES, FOLDERS, LATER, quoted } from "./trees.js";

const FILTERS = "any text new deleted removed meta mtime group mode changed owner default none";
const COLUMNS = "changes status size path name default time url urls copyfrom group all";
const PATTERNS = [
  ...["./n", "./**n", "./*/n", "./**.bak", "./d/", "./x/**", "./?", "./[a-n]", "$BOX/wc/d/n"],
  ...["take,./n", "insens,./N", "dironly,./**", "mode:04:0", "PCRE:.*/n", "group:ignore,./x"],
  ...["DEVICE:<0", "INODE:1:2:3", "*.bak", "t/*.log", "mode:070000:0", "group:a/b,./n"],
  ...["group:private,./**n", "group:junk,./d/*"],
];
const YES_NO = "yes no true off";

/** The values of each option. Those that name folders or waits are in scripts/. */
const OPTIONS = {
  all_removed: YES_NO,
  author: "ann bob",
  change_check: "none file_mtime dir allfiles full none,dir",
  colordiff: "no cat",
  commit_to: "main other",
  conflict: "stop local remote both merge",
  copyfrom_exp: YES_NO,
  diff_extra: "-U1 -b",
  diff_opt: "-u -c",
  diff_prg: "diff /usr/bin/diff true no-such-program",
  dir_exclude_mtime: YES_NO,
  dir_sort: YES_NO,
  empty_commit: YES_NO,
  empty_message: YES_NO,
  filter: FILTERS,
  group_stats: YES_NO,
  limit: "0 1 2",
  log_output: "normal color indent color,indent",
  merge_opt: "-m -mE",
  merge_prg: "diff3 /usr/bin/diff3 no-such-program",
  mkdir_base: YES_NO,
  path: "wcroot parameter absolute environment full-environment",
  stat_color: YES_NO,
  stop_change: YES_NO,
  verbose: COLUMNS,
  warning: "meta=ignore propname-reserved=ignore diff-status=stop",
};

/** The parts of one command line that is run in the folder `here`. */
class Words {
  constructor(dice, here) {
    this.dice = dice;
    this.here = here;
  }

  of(choices) {
    return this.dice.pick(choices.split(" "));
  }

  path(choices = [...FILES, ...DIRECTORIES, ...LATER, "link", "."]) {
    const path = this.dice.pick(choices);
    const relative = posix.relative(`/${this.here}`, `/${path}`) || ".";
    if (path.includes(" ") || this.dice.percent(65)) return quoted(relative);
    return this.dice.pick([
      `./${relative}`,
      posix.join("$BOX/wc", path),
      `${posix.relative(`/${this.here}`, "/d") || "."}/../${path}`,
      DIRECTORIES.includes(path) ? `${relative}/` : relative,
    ]);
  }

  paths(least, most = 2) {
    return this.dice.several(least, most, () => this.path());
  }

  pattern() {
    return quoted(this.dice.pick(PATTERNS));
  }

  place() {
    return this.dice.percent(30) ? [this.of("prepend append at=0 at=1")] : [];
  }

  /** The two arguments of `copy`. */
  copy() {
    return [this.path([...FILES, "x/y"]), this.path(LATER)];
  }

  /** The argument `load`, with these lines on standard input. */
  load(lines) {
    this.input = String.raw`printf '%s\n' ${lines.join(" ")} |`;
    return ["load"];
  }

  revision() {
    return this.of("2 3 3 4 HEAD 99");
  }

  /** A flag is named by its letter, with ":" for a range of revisions; an option by its name. */
  flag(name) {
    const list = (words) => this.dice.several(1, 2, () => this.of(words)).join(",");
    const valued = (letter, value) => `-${letter}${this.dice.percent(20) ? "" : " "}${value}`;
    if (name === "f") return valued("f", list(FILTERS));
    if (name === "r") return valued("r", this.revision());
    if (name === ":") return valued("r", `${this.revision()}:${this.revision()}`);
    if (name === "u") return valued("u", this.of("main main main other"));
    if (name === "W") return valued("W", this.of(OPTIONS.warning));
    if (name.length === 1) return `-${name}`;
    if (name !== "verbose") return valued("o", `${name}=${this.of(OPTIONS[name])}`);
    return valued("o", `verbose=${this.dice.percent(50) ? "none,path," : ""}${list(COLUMNS)}`);
  }
}

const LISTING = "v q path verbose";
const SCANNING = `${LISTING} C f N R change_check filter`;
const ANY_FLAG = ["v", "q", "C", "N", "R", "f", "W", ...Object.keys(OPTIONS)].filter(
  // The comparison finds the lines that differ on purpose by their first letters.
  (name) => name !== "stat_color",
);
const property = (words) => words.of("colour colour size svn:x");

/** `names` starts with the full one. `flags` are those that mean something to the command. */
const command = (weight, names, flags, args) => ({ weight, names: names.split(" "), flags, args });

const READING = [
  command(
    14,
    "status st stat",
    `${SCANNING} v f N all_removed dir_exclude_mtime dir_sort group_stats stop_change stat_color`,
    (words) => words.paths(0),
  ),
  command(4, "info", `${LISTING} R R N C`, (words) => words.paths(0)),
  command(4, "log", "v v r : u limit log_output", (words) => words.paths(0, 1)),
  command(5, "diff di", "v r : R N C f path colordiff diff_opt diff_extra diff_prg", (words) =>
    words.paths(0),
  ),
  command(2, "cat", "r", (words) => [words.path(FILES)]),
  command(2, "remote-status rs", `${LISTING} r u`, (words) =>
    words.dice.percent(15) ? words.paths(1, 1) : [],
  ),
  command(2, "copyfrom-detect copy-detect", "v path copyfrom_exp", (words) => words.paths(0, 1)),
  command(1, "prop-get pg", "v", (words) => [property(words), words.path()]),
  command(2, "prop-list pl", "v path", (words) => words.paths(1)),
  command(3, "groups ignore grps", "v q N group_stats", (words) =>
    words.dice.pick([["dump"], ["test"], ["test", words.pattern()]]),
  ),
  command(1, "urls", "v", (words) =>
    words.dice.pick([["dump"], ["dump", String.raw`'%n %p %t %r %R %I %u\n'`]]),
  ),
  command(1, "copy cp", "v", () => ["dump"]),
];

const WRITING = [
  command(
    6,
    "commit ci checkin",
    `${SCANNING} author commit_to empty_commit empty_message mkdir_base`,
    (words) => [
      words.dice.pick(["-mtext", "-mtext", "-m ''", "-F $BOX/message"]),
      ...words.paths(0, 1),
    ],
  ),
  command(4, "update up", `${LISTING} r u conflict conflict merge_opt merge_prg`, () => []),
  command(4, "revert undo", `${LISTING} r R R N f`, (words) => words.paths(1)),
  command(3, "add", "v q u", (words) => [words.path([...LATER, ...LATER, "a"])]),
  command(2, "unversion", "v q", (words) => words.paths(1)),
  command(2, "copy cp move mv", "v r", (words) => words.copy()),
  command(1, "copy cp", "v", (words) => words.load([...words.copy(), "."])),
  command(1, "uncopy", "v", (words) => [words.path(LATER)]),
  command(1, "resolved resolve", "v", (words) => words.paths(1)),
  command(3, "prop-set ps", "v u", (words) => [
    property(words),
    words.of("red blue"),
    words.path(),
  ]),
  command(1, "prop-del pd", "v", (words) => [property(words), words.path()]),
  command(3, "ignore", "v", (words) => [...words.place(), words.pattern()]),
  command(1, "groups", "v", (words) => [
    ...words.place(),
    words.of("group:take,./n group:ignore,./d/n group:private,./**n group:junk,./x/*"),
  ]),
  command(1, "ignore groups", "v q", (words) =>
    words.load(words.dice.several(1, 3, () => words.pattern())),
  ),
  command(1, "rel-ignore ri", "v", (words) => [...words.place(), words.path(LATER)]),
  command(1, "urls", "v", (words) => [
    words.of("N:main,P:5 name:main,target:3 N:main,T:HEAD N:main,ro:1 N:main,ro:0"),
  ]),
  command(1, "urls", "v q", (words) =>
    words.load([words.of("N:main,$URL name:main,prio:3,target:3,$URL")]),
  ),
  command(1, "sync-repos sync", `${LISTING} r`, () => []),
  command(1, "export", `${LISTING} r`, (words) => [words.of("$URL $URL/d")]),
  command(1, "checkout co", `${LISTING} r`, (words) => [words.of("$URL $URL/d")]),
];

/** These work on the current folder as a whole, and so are run in the root or in an empty one. */
const IN_ROOT = ["urls", "sync-repos"];
const IN_EMPTY = ["export", "checkout"];

/**
 * The lines of a script for one random command. A comment gives its full name, by which the
 * comparison knows what kind of output it has.
 */
export function randomCommand(dice, writes) {
  const table = (writes ? WRITING : READING).flatMap((it) => Array(it.weight).fill(it));
  const { names, flags, args } = dice.pick(table);
  const [name] = names;
  const isFixed = writes && [...IN_ROOT, ...IN_EMPTY].includes(name);
  const words = new Words(dice, !isFixed && dice.percent(25) ? dice.pick(FOLDERS) : "");
  const given = dice.several(0, dice.percent(30) ? 3 : 1, () =>
    words.flag(dice.percent(92) ? words.of(flags) : dice.pick(ANY_FLAG)),
  );
  const [spelled, rest] = [dice.pick(names), args(words)];
  const parts = dice.pick([
    [spelled, ...given, ...rest],
    [spelled, ...given, ...rest],
    [spelled, ...rest, ...given],
    [...given, spelled, ...rest],
  ]);
  const line = [
    ...(words.here ? [`cd ${words.here} &&`] : []),
    ...(words.input ? [words.input] : []),
    ...(/environment/.test(given.join()) ? ["WCTOP=$BOX/wc WCD=$BOX/wc/d WCN=$BOX/wc/n"] : []),
    `fsvs ${parts.join(" ")} # fsvs ${name}`,
  ].join(" ");
  return IN_EMPTY.includes(name) ? [`cd empty${dice.throws}`, line, "cd wc"] : [line];
}
