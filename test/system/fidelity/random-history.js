// Two working copies go through a random history, and every tree that fsvs writes is judged.
import fc from "fast-check";
import { ORIGINAL, sandbox } from "../../fixtures/sandbox.js";
import { differences, listing } from "../../fixtures/judge.js";
import { userSandbox } from "../../fixtures/ordinary-user.js";
import { anyEdit, commandFor, quote } from "../../fixtures/random-edits.js";

/** The working copies each edit one of these when both commit. */
const HALVES = ["./left", "./right"];
const FIXED = [".", ...HALVES];

/** revert says so when a directory with new entries stands where a file belongs. */
const KEPT_ASIDE =
  /^fsvs: [^]*? (held entries that are not versioned|is in the way), and is kept as [^]*?\.mine(\.\d+)?\n/gm;

const parentOf = (path) => path.slice(0, path.lastIndexOf("/"));
const isWithin = (path, top) => `${path}/`.startsWith(`${top}/`);

class History {
  /** The commands so far: a script that repeats a failure. */
  transcript = [];
  /** A copy of the tree at each revision that was committed whole. */
  revisions = [];
  folders = 0;

  constructor(t, root) {
    const { box, asUser = [] } = root ? { box: sandbox(t) } : userSandbox(t);
    Object.assign(this, { box, asUser, root, url: `file://${box.path}/repository/trunk` });
    this.shell(box, `svnadmin create repository && svn mkdir -q -m layout ${quote(this.url)}`);
  }

  note(folder, command) {
    this.transcript.push(`(cd .${folder.path.slice(this.box.path.length)} && ${command})`);
  }

  shell(folder, command) {
    this.note(folder, command);
    return folder.must(...this.asUser, "bash", "-ec", command);
  }

  fsvs(folder, ...words) {
    this.note(folder, ["fsvs", ...words.map(quote)].join(" "));
    const { status, stdout, stderr } = folder.fsvs(...words);
    this.expectNothing(
      `exit code ${status}`,
      status === 0 ? stderr.replace(KEPT_ASIDE, "") : stderr || stdout,
    );
    return stdout;
  }

  expectNothing(what, text) {
    if (text !== "") throw new Error(`${this.transcript.join("\n")}\n# ${what}:\n${text}`);
  }

  expectSame(source, copy) {
    this.expectNothing(`${copy.path} against ${source.path}`, differences(source, copy));
  }

  expectClean(wc) {
    this.expectNothing("status", this.fsvs(wc, "status"));
  }

  folder(name = `folder${++this.folders}`) {
    this.shell(this.box, `mkdir ${name}`);
    return this.box.with({ cwd: name });
  }

  copyOf(source) {
    const copy = this.folder();
    this.shell(source, `cp -a . ${quote(copy.path)}`);
    return copy;
  }

  /** An edit that the system refuses, such as a user attribute on a FIFO, is passed over. */
  edit(wc, edits, { top = ".", marks = false } = {}) {
    for (const edit of edits) {
      const all = listing(wc.path);
      const outside = new Set(
        all.flatMap(({ path, stat }) => (isWithin(path, top) ? [] : stat.ino)),
      );
      const entries = all.filter(({ stat }) => !outside.has(stat.ino));
      const { command, from, to } = commandFor(edit, entries, FIXED, this.root);
      if (!command) continue;
      this.note(wc, command);
      if (wc.run(...this.asUser, "bash", "-ec", command).status !== 0) continue;
      if (marks && ["move", "copy"].includes(edit.action)) this.mark(wc, from, to, edit.m);
    }
  }

  /** A marked copy has to exist at the commit, so later edits may make us take the mark back. */
  mark(wc, from, to, choice) {
    if (choice % 3 === 0) return;
    this.note(wc, `fsvs mv ${quote(from)} ${quote(to)}`);
    const { status, stderr } = wc.fsvs("mv", from, to);
    if (status === 0) this.marked.push(to);
    else if (!/not in the repository|already versioned|is versioned as a/.test(stderr))
      this.expectNothing("mv", stderr);
  }

  editAndMark(wc, edits, top) {
    this.marked = [];
    this.edit(wc, edits, { top, marks: true });
    const present = new Set(listing(wc.path).map(({ path }) => path));
    for (const path of this.marked.reverse()) if (!present.has(path)) this.fsvs(wc, "uncopy", path);
  }

  commit(wc, ...paths) {
    return /committed revision\t(\d+)/.exec(this.fsvs(wc, "commit", "-m", "m", ...paths))[1];
  }

  /** Commits all, and brings it to the other working copy. */
  publish(wc, other) {
    const tree = this.copyOf(wc);
    this.revisions.push({ tree, revision: this.commit(wc) });
    this.expectSame(tree, wc);
    this.expectClean(wc);
    this.update(other, tree);
  }

  update(wc, tree, ...words) {
    this.fsvs(wc, "update", ...words);
    this.expectSame(tree, wc);
    this.expectClean(wc);
  }

  /**
   * revert leaves new entries alone. This removes them and leaves no trace on their directories.
   */
  removeSurplus(wc, tree) {
    const wanted = new Set(listing(tree.path).map(({ path }) => path));
    for (const { path } of listing(wc.path)) {
      if (wanted.has(path) || !wanted.has(parentOf(path))) continue;
      const [entry, parent] = [path, parentOf(path)].map(quote);
      this.shell(
        wc,
        `t=$(stat -c %y ${parent}) m=$(stat -c 0%04a ${parent}); chmod u+w ${parent}; ` +
          `find ${entry} -type d -exec chmod u+w {} +; rm -rf ${entry}; ` +
          `chmod $m ${parent}; touch -d "$t" ${parent}`,
      );
    }
  }

  someRevision(choice) {
    return this.revisions[choice % this.revisions.length];
  }
}

const ROUNDS = {
  commit(history, wc, other, { edits }) {
    history.editAndMark(wc, edits);
    history.publish(wc, other);
  },

  commitInParts(history, wc, other, { edits, choice }) {
    const before = listing(wc.path);
    history.editAndMark(wc, edits);
    const stamps = new Map(before.map(({ path, stat }) => [path, stat.ctimeNs]));
    const changed = listing(wc.path).filter(
      ({ path, stat }) => path !== "." && stamps.get(path) !== stat.ctimeNs,
    );
    if (changed.length > 0) {
      const { path } = changed[choice % changed.length];
      history.commit(wc, path);
      history.fsvs(other, "update");
      const [ours, theirs] = [wc, other].map((folder) =>
        Object.entries(folder.snapshot()).filter(([inner]) => isWithin(`./${inner}`, path)),
      );
      history.expectNothing("the part", `${ours}` === `${theirs}` ? "" : `${ours}\n${theirs}`);
    }
    history.publish(wc, other);
  },

  commitOnBothSides(history, wc, other, { edits }) {
    const sides = [wc, other].map((side, index) => {
      history.editAndMark(
        side,
        edits.filter((_, at) => at % 2 === index),
        HALVES[index],
      );
      return history.copyOf(side.with({ cwd: HALVES[index] }));
    });
    history.commit(wc);
    const revision = history.commit(other);
    history.fsvs(other, "update");
    history.expectClean(other);
    sides.forEach((side, index) => history.expectSame(side, other.with({ cwd: HALVES[index] })));
    history.update(wc, other);
    history.revisions.push({ tree: history.copyOf(wc), revision });
  },

  revert(history, wc, other, { edits }) {
    history.edit(wc, edits);
    history.fsvs(wc, "revert", "-R", ".");
    history.removeSurplus(wc, other);
    history.expectSame(other, wc);
    history.expectClean(wc);
  },

  revertToRevision(history, wc, other, { edits, choice }) {
    const { tree, revision } = history.someRevision(choice);
    history.edit(wc, edits);
    history.fsvs(wc, "revert", "-R", "-r", revision, "-W", "mixed-rev-wc=ignore", ".");
    history.removeSurplus(wc, tree);
    history.expectSame(tree, wc);
    history.publish(wc, other);
  },

  updateBackAndForth(history, wc, other, { choice }) {
    const { tree, revision } = history.someRevision(choice);
    history.update(wc, tree, "-r", revision);
    history.update(wc, other);
  },

  commitAfterSyncRepos(history, wc, other, round) {
    history.fsvs(wc, "sync-repos");
    history.expectClean(wc);
    ROUNDS.commit(history, wc, other, round);
  },
};

function play(history, { start, details, rounds, choice }) {
  const { box, url } = history;
  const copies = ["one", "two"].map((name) => history.folder(name));
  const [one, two] = copies;
  history.fsvs(one, "urls", url);
  history.fsvs(two, "checkout", url);
  history.shell(one, `mkdir ${HALVES.join(" ")}`);
  history.edit(one, [...start, ...details]);
  history.publish(one, two);
  for (const round of rounds)
    ROUNDS[round.kind](history, copies[round.side], copies[1 - round.side], round);

  const fresh = history.folder();
  history.fsvs(fresh, "checkout", url);
  history.expectSame(one, fresh);
  history.expectClean(fresh);
  const { tree, revision } = history.someRevision(choice);
  const exported = history.folder();
  history.fsvs(exported, "export", "-r", revision, url);
  history.expectSame(tree, exported);

  history.shell(box, "svnadmin verify -q repository");
  // The other clients add to a name while they write, so the longest names are beyond them.
  const stored = box.must("svnlook", "tree", "--full-paths", "-r", revision, "repository");
  if (/[^/\n]{249}/.test(stored)) return;
  history.shell(history.folder(), `svn checkout -q -r ${revision} ${quote(url)} .`);
  // Without root's rights, FSVS 1.2 cannot fill a read-only directory.
  if (history.root)
    history.shell(history.folder(), `${quote(ORIGINAL)} export -r ${revision} ${quote(url)}`);
}

function anyHistory(root) {
  const edits = (maxLength, only) => fc.array(anyEdit(root, only), { maxLength, size: "max" });
  const choice = fc.noBias(fc.nat());
  const kind = fc.noBias(fc.constantFrom("commit", "revert", ...Object.keys(ROUNDS)));
  const round = fc.record({ kind, side: fc.nat(1), edits: edits(24), choice });
  return fc.record({
    start: edits(12, ["create", "create", "hardLink"]),
    details: edits(30),
    rounds: fc.array(round, { minLength: 5, maxLength: 5 }),
    choice,
  });
}

/** Throws, with a shell transcript, at the first thing that is not as it should be. */
export function checkHistory(t, seed, root) {
  const [plan] = fc.sample(fc.noBias(anyHistory(root)), { seed, numRuns: 1 });
  play(new History(t, root), plan);
}
