// The rows about moving entries to and from a local repository.
import * as fs from "node:fs";
import { compare, median, run, sh, verdict } from "./measure.js";
import {
  committed,
  copyOf,
  countEntries,
  editedTree,
  fresh,
  generated,
  git,
  kept,
  peer,
  started,
} from "./trees.js";

const NAMES = ["fsvs", "original"];
const each = (make) => Object.fromEntries(NAMES.map((name) => [name, () => make(name)]));

/** Writes that are still under way would be charged to the next program. */
function afterSync(command) {
  sh("/", "sync");
  return command;
}

const firstCommit = (name, tree) =>
  afterSync(started(name, fresh("first-commit"), tree).command("commit", "-q", "-m", "first"));

/** Into the repository that fsvs creates by itself. */
const firstSave = (tree) =>
  afterSync(peer("fsvs", fresh("first-commit"), tree).command("save", "-q", "-m", "first"));

const restore = (name, command, url) =>
  afterSync(peer(name, fresh("restoring"), fresh("restored")).command(command, "-q", url));

/** The time that the program waits for the disk, which FSVS 1.2 never does. */
function flushTime(command) {
  const { stderr } = run({
    ...command,
    argv: ["strace", "--seccomp-bpf", "-fT", "-e", "trace=syncfs,fsync", ...command.argv],
  });
  return [...stderr.matchAll(/<([\d.]+)>$/gm)].reduce(
    (sum, [, seconds]) => sum + seconds * 1000,
    0,
  );
}

export const TRANSFER_ROWS = {
  "commit-one"() {
    const tree = editedTree();
    const programs = {
      fsvs: committed("fsvs", tree),
      original: committed("original", tree),
      git: git(tree),
    };
    const commit = (name) => () => {
      // Each run edits the same file, so that each program finds just that one changed.
      fs.appendFileSync(`${tree}/package-0/module-0/part-0/source-file-0.txt`, "more\n");
      return programs[name].command("commit", ...(name === "git" ? ["-a"] : []), "-q", "-m", "one");
    };
    const { fsvs, original } = compare(
      Object.fromEntries(Object.keys(programs).map((name) => [name, commit(name)])),
      61,
    );
    verdict("against the original", fsvs.time / original.time, 0.5);
  },

  "update-nothing"() {
    const { fsvs, original } = compare(
      each((name) => committed(name, editedTree()).command("update", "-q")),
      15,
    );
    verdict("against the original", fsvs.time / original.time, 0.8);
  },

  "first-commit"() {
    const tree = copyOf("/usr/include");
    console.log(`  ${countEntries(tree)} entries`);
    const { fsvs, original } = compare(
      each((name) => firstCommit(name, tree)),
      3,
    );
    verdict("against the original", fsvs.time / original.time, 0.8);
  },

  checkout() {
    const { url } = committed("original", copyOf("/usr/include"));
    for (const command of ["checkout", "export"]) {
      const { fsvs, original } = compare(
        each((name) => restore(name, command, url)),
        5,
      );
      const flush = median([1, 2, 3].map(() => flushTime(restore("fsvs", command, url))));
      verdict("our flush to disk", flush, undefined, "ms");
      verdict(
        `${command} against the original, without that flush`,
        (fsvs.time - flush) / original.time,
        1,
      );
    }
  },

  scaling() {
    for (const [work, make, runs, limit] of [
      ["first save", firstSave, 1, 12],
      ["first commit", (tree) => firstCommit("fsvs", tree), 1, 12],
      ["the original's first commit", (tree) => firstCommit("original", tree), 1],
      ["checkout", (tree) => restore("fsvs", "checkout", committed("fsvs", tree).url), 3, 12],
    ]) {
      const sizes = {
        "2,000 entries": () => make(generated(2000)),
        "20,000 entries": () => make(generated(20_000)),
      };
      const [small, large] = Object.values(compare(sizes, runs));
      verdict(`${work} of ten times the entries`, large.time / small.time, limit);
    }
  },

  find() {
    const program = committed("fsvs", editedTree());
    const { fsvs, svn } = compare(
      {
        fsvs: () => program.command("find", "-r", "HEAD", "--perm", "-4000"),
        svn: () => ({ argv: ["svn", "proplist", "-vR", program.url] }),
      },
      3,
    );
    verdict("against svn proplist -vR", fsvs.time / svn.time, 1);
  },

  "copyfrom-detect"() {
    const detect = (entries) => () => {
      const tree = kept(`doubled-${entries}`, (root) =>
        sh(root, 'cp -a "$1" old', generated(entries)),
      );
      const home = kept(`doubled-home-${entries}`, (path) => {
        started("fsvs", path, tree).run("_build-new-list", "-q");
        sh(tree, "cp -a old new");
      });
      return peer("fsvs", home, tree).command("copyfrom-detect");
    };
    const [small, large] = Object.values(
      compare({ "2,000 copied entries": detect(2000), "20,000 copied entries": detect(20_000) }, 3),
    );
    verdict("ten times the entries", large.time / small.time, 12);
  },
};
