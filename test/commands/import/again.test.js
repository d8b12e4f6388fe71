import t from "tap";
import { runWithFault } from "../../fixtures/faults.js";
import {
  exported,
  gitTree,
  importOutcome,
  revisionsOf,
  urlOf,
} from "../../fixtures/git-history.js";
import { hintedCommands } from "../../fixtures/hints.js";
import { serve } from "../../fixtures/servers.js";
import { file } from "../../fixtures/tree.js";

const IMPORT = ["import", "--from", "git"];
const messagesOf = (tree) => revisionsOf(tree).map(({ message }) => message);

function twoCommits(t, options) {
  const tree = gitTree(t, { a: "one", "d/b": file("one", { mode: 0o600 }) }, options);
  tree.record("First", { author: "admin" });
  tree.git("tag", "v1");
  tree.write({ a: "two" });
  tree.record("Second", { author: "operator" });
  return tree;
}

t.test(
  "after a kill, a full disk or a lost state, a second run gives the same result",
  async (t) => {
    const tree = twoCommits(t);
    tree.import();
    const wanted = importOutcome(tree);
    const faults = {
      "before a revision has its author": { calls: "rename", path: "local/db/revprops/0/2" },
      "on a full disk": { calls: "write", path: "local/db/txn-protorevs/1-*", action: "full" },
    };
    for (const [name, fault] of Object.entries(faults)) {
      tree.box.sh("rm -rf local waa/* conf/*");
      t.not(runWithFault(tree, fault, ...IMPORT).status, 0);
      tree.import();
      t.strictSame(importOutcome(tree), wanted, name);
    }
    tree.box.sh("rm -r waa/* conf/*");
    tree.import();
    t.strictSame(importOutcome(tree), wanted, "with only the repository left");
  },
);

t.test("nothing is saved or updated into an import that was cut short", async (t) => {
  const tree = twoCommits(t);
  const cutShort = () =>
    runWithFault(tree, { calls: "rename", path: "local/db/current", at: 2 }, ...IMPORT);
  cutShort();
  const [finish] = hintedCommands(tree.fails("save"));
  t.match(tree.ok(...finish), "Imported 1 more commit");

  for (const text of ["three", "four"]) {
    tree.write({ a: text });
    tree.record(text);
  }
  cutShort();
  tree.write({ other: "new" });
  t.match(tree.fails("update"), "was cut short");
  const [, giveUp] = hintedCommands(tree.fails("commit", "-m", "Too early", "other"));
  tree.ok(...giveUp);
  tree.ok("save");
  t.strictSame(exported(tree, "HEAD").tree(), { a: "four", "d/b": "one", other: "new" });
});

t.test("after a join, a date holds for the imported part, or is refused", async (t) => {
  const tree = twoCommits(t, { name: "outer/tree" });
  const outer = tree.box.with({ cwd: "outer" });
  const later = gitTree(t, { a: "later" }, { box: tree.box, name: "outer/later" });
  for (const year of [2017, 2018, 2019]) later.record("Old", { date: `${year}-01-01T12:00:00Z` });
  tree.import();
  later.import();
  outer.ok("save");
  outer.ok("join", "tree");
  const cat = ["cat", "-r", "{2020-01-01T13:00Z}", "tree/a"];
  t.equal(outer.ok(...cat), "one");
  outer.ok("join", "later");
  t.match(outer.fails(...cat), "hint: give -r 1 for ./tree, -r 6 for ./later\n");
  t.equal(outer.ok("cat", "-r", "1", "tree/a"), "one");
  t.equal(outer.ok("cat", "-r", "{2020-02-01}", "tree/a"), "two", "both have that in one revision");
});

t.test("a rewritten history is refused, and the hint starts a new one", async (t) => {
  const tree = twoCommits(t);
  tree.import();
  const old = urlOf(tree);
  tree.git("commit", "-q", "--amend", "-m", "Amended");
  const refusal = tree.fails(...IMPORT);
  t.match(refusal, "git's history was rewritten");
  t.equal(urlOf(tree), old);
  t.match(tree.ok(...hintedCommands(refusal)[0]), `What was stored before stays in ${old}.`);
  t.strictSame(messagesOf(tree), ["First", "Amended", "Import 1 tag from git"]);
  t.equal(tree.ok("status"), "");
  t.equal(exported(tree, 2, old).read("a"), "two");
  t.match(tree.import("--new").stdout, `Every commit is in ${old}-2 already`);
});

t.test("a tree with a history of its own keeps it until the new one is whole", async (t) => {
  const tree = twoCommits(t);
  tree.ok("save");
  tree.ok("prop-set", "fsvs:commit-pipe", "tr a-z A-Z", "a");
  const old = urlOf(tree);
  const [hinted] = hintedCommands(tree.fails(...IMPORT));
  runWithFault(tree, { calls: "rename", path: "local/db/current", at: 2 }, ...hinted);
  t.equal(urlOf(tree), old);
  tree.ok("save");
  t.match(tree.ok(...hinted), `Imported 1 more commit as revision 4 of ${old}-2`);
  t.equal(tree.must("svn", "cat", "-r2", `${old}-2/a`), "ONE", "a pipe covers the old versions");
  t.equal(tree.ok("status"), "");

  tree.write({ a: "three" });
  tree.ok("save");
  t.match(tree.import().stdout, "Every commit is in");
  t.equal(tree.ok("status"), "", "the working copy stays at its own revision");
  tree.record("Third");
  t.match(tree.fails(...IMPORT), /git has new commits, but \S+ has changed too/);
});

t.test("a purged path stays out, and neither a prune nor forget stops the next run", async (t) => {
  const tree = twoCommits(t);
  tree.import();
  tree.ok("purge", "--yes", "d");
  tree.ok("prune", "--yes", "--before", "HEAD");
  tree.ok("forget", ".");
  tree.write({ a: "three", "d/b": "PURGED" });
  tree.record("Third");
  t.match(tree.import(), { stdout: "Imported 1 more commit", stderr: "what was purged" });
  t.strictSame(exported(tree, "HEAD").tree(), { a: "three" });
  t.equal(tree.ok("status"), "");
});

t.test("working copies inside and around the tree", async (t) => {
  const tree = twoCommits(t, { name: "outer/tree" });
  const outer = tree.box.with({ cwd: "outer" });
  tree.ok("save", "d");
  outer.ok("encrypt", ".");
  const refusal = tree.fails(...IMPORT);
  t.match(refusal, `it is part of the working copy ${outer.path}`);
  tree.chmod("a", 0o600);
  t.match(tree.fsvs(...hintedCommands(refusal)[0]), { status: 0, stderr: "./d is not imported" });
  t.equal(tree.must("svn", "ls", urlOf(tree)), "a\n");
  t.match(tree.must("svn", "cat", "-r2", `${urlOf(tree)}/a`), /^age-encryption/);
  t.equal(tree.ok("status"), "");
});

t.test("a server takes the history once its hook allows authors and dates", async (t) => {
  const tree = twoCommits(t);
  const server = await serve(t, tree.box, "svn");
  tree.ok("urls", `${server.url}/trunk`);
  t.match(tree.fails(...IMPORT, "-W", "secret-in-clear=stop"), /sent unencrypted.*\.\/d\/b/);
  t.match(tree.fails(...IMPORT), /hint: .*pre-revprop-change/);
  t.equal(tree.box.must("svnlook", "youngest", "repository"), "1\n", "nothing was sent");
  server.hook("pre-revprop-change", "exit 0");
  tree.import();
  t.match(revisionsOf(tree).slice(1), [
    { author: "admin", date: /^2020-01-01/ },
    { author: "operator", date: /^2020-01-02/ },
  ]);
  t.equal(tree.ok("cat", "-r", "{2020-01-02}", "a"), "one");
  t.equal(tree.ok("status"), "");

  tree.git("commit", "-q", "--amend", "-m", "Amended");
  const [hinted] = hintedCommands(tree.fails(...IMPORT, "--new"));
  tree.ok(...hinted, { input: `${server.url}/hosts/second\n` });
  t.match(tree.import().stdout, "Imported 2 commits");
  t.equal(tree.ok("status"), "");
});
