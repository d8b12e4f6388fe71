// Rule 1: a revision number is not an identity.
import t from "tap";
import { followHint, isClean, restored, savedTree } from "../../fixtures/accidents.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { servedCopy } from "../../fixtures/servers.js";
import { file } from "../../fixtures/tree.js";

const head = (wc, name = "repository") => Number(wc.box.must("svnlook", "youngest", name));

/** Commits new content, and then puts the repository back as it was before. */
function loseACommit(wc) {
  wc.box.sh("cp -a repository backup");
  wc.write({ f: "new", later: "later" });
  wc.commit();
  wc.box.sh("rm -rf repository; mv backup repository");
}

/** Apache would go on serving the lost revision from memory. */
const NO_CACHE = { directives: "SVNInMemoryCacheSize 0" };

const CONTACTS = [
  ["commit", "-m", "x"],
  ["update"],
  ["revert", "f"],
  ["rollback"],
  ["diff"],
  ["tag", "x"],
];

for (const transport of ["file", "svn+test", "http"]) {
  t.test(`a repository that ends below the base is refused over ${transport}`, async (t) => {
    const wc = await servedCopy(t, transport, { f: "old" }, NO_CACHE);
    loseACommit(wc);
    wc.write({ f: "edited" });
    for (const words of CONTACTS)
      t.match(wc.fails(...words), /ends at revision 2.*\nhint: .*sync-repos/);
    t.same([head(wc), wc.tree()], [2, { f: "edited", later: "later" }]);
    followHint(wc, wc.fails("update"));
    wc.commit();
    t.same(restored(wc), wc.tree());
  });
}

t.test("a revision number that was used again is refused", async (t) => {
  const wc = workingCopy(t, { f: "old" });
  loseACommit(wc);
  wc.must("svn", "mkdir", "-q", "-m", "other", wc.url.replace(/trunk$/, "other"));
  t.match(wc.fails("save"), "its revision 3 is another commit", "also with nothing to save");
  followHint(wc, wc.fails("update"));
  wc.ok("save");
  t.same(restored(wc), { f: "new", later: "later" });
});

t.test(
  "after the repository was made anew, marks, properties and ignored files are stored again",
  async (t) => {
    const wc = workingCopy(
      t,
      { f: "f", "d/key": "secret", "a.log": "log", gone: "x" },
      { commit: false },
    );
    wc.ok("ignore", "./*.log");
    wc.ok("add", "a.log");
    wc.ok("prop-set", "fsvs:commit-pipe", "base64", "d/key");
    wc.ok("prop-set", "colour", "blue", "f");
    wc.commit();
    wc.sh("cp -a f twin; rm gone");
    wc.ok("cp", "f", "twin");
    wc.box.sh("rm -rf repository; svnadmin create repository");
    const before = wc.snapshot();
    for (const words of [
      ["update"],
      ["purge", "--yes", "f"],
      ["prune", "--yes", "--before", "HEAD"],
    ])
      t.match(wc.fails(...words), "it is another repository");
    wc.ok("sync-repos");
    t.same(wc.snapshot(), before);
    wc.ok("save");
    t.same(restored(wc), { "a.log": "log", "d/key": "c2VjcmV0\n", f: "f", twin: "f" });
    t.equal(wc.ok("prop-get", "colour", "twin"), "blue\n");
  },
);

t.test("sync-repos keeps the marks of add, unversion and copy", async (t) => {
  const wc = workingCopy(t, { a: "a", b: "b" });
  wc.sh("cp -a a twin; echo n >new");
  wc.ok("cp", "a", "twin");
  wc.ok("add", "new");
  wc.ok("unversion", "b");
  const before = wc.ok("status", "b", "new", "twin");
  wc.ok("sync-repos");
  t.equal(wc.ok("status", "b", "new", "twin"), before);
});

t.test("a lost local repository is named, and sync-repos starts it anew", async (t) => {
  const wc = savedTree(t, { f: "f" });
  wc.box.remove("local");
  t.match(wc.fails("save"), /no repository\nhint: .*relocate URL.*sync-repos/);
  wc.ok("sync-repos");
  wc.ok("save");
  t.same(restored(wc), { f: "f" });
  wc.box.remove("local");
  t.match(
    wc.box.folder("other", { g: "g" }).fsvs("save").stderr,
    `it held the history of ${wc.path}`,
  );
});

t.test("a lost WAA leads to sync-repos, and not to update", async (t) => {
  const wc = savedTree(t, { f: "f", gone: "gone" });
  wc.chmod("f", 0o600);
  wc.remove("gone");
  wc.box.sh("rm -rf waa/*");
  const said = wc.fails("save");
  t.notMatch(said, "fsvs update");
  followHint(wc, said);
  wc.ok("save");
  t.same([restored(wc), wc.stat("f").mode & 0o777], [{ f: "f" }, 0o600]);
});

t.test("a date before the first revision does not remove the tree", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  for (const words of [["update"], ["rollback"], ["revert", "-R", "."]])
    t.match(wc.fails(...words, "-r", "{2001-01-01}"), "had no revision yet");
  t.same(wc.tree(), { f: "f" });
  wc.ok("update", "-r", "0");
  t.same(wc.tree(), {});
});

t.test("an edited date or message leaves the history the same", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.box.sh(
    "printf 2020-01-01T00:00:00.000000Z >date; svnadmin setrevprop repository -r 2 svn:date date",
  );
  wc.write({ f: "g" });
  t.equal(wc.commit(), 3);
});

t.test("a marked move is committed after a prune has dropped its source", async (t) => {
  const wc = savedTree(t, { f: "moved", h: "1", old: "old" });
  wc.sh("mv f g; cp -a old twin");
  wc.ok("mv", "f", "g");
  wc.ok("cp", "old", "twin");
  wc.write({ h: "2", old: "changed" });
  wc.commit("h", "old");
  wc.ok("prune", "--yes", "--before", "HEAD");
  t.match(wc.fsvs("save").stderr, "./twin is committed as a new entry");
  t.same(restored(wc), wc.tree());
  t.match(wc.must("svn", "log", "-v", "-l1", wc.url), /A \S+\/g \(from \S+\/f:2\)/);
});

t.test("relocate follows a moved repository, and refuses another", async (t) => {
  const wc = workingCopy(t, { f: file("f") });
  const other = `${wc.box.repository("other")}/trunk`;
  wc.box.sh("mv repository moved");
  const moved = wc.url.replace("/repository/", "/moved/");
  t.match(wc.fails("relocate", other), "it is another repository");
  t.match(wc.fails("relocate", moved.replace("/trunk", "")), "not /trunk");
  t.equal(wc.ok("urls", "dump", "%u"), wc.url);
  followHint(wc, wc.fails("update"), moved);
  t.ok(isClean(wc));
  wc.write({ f: "g" });
  t.equal(wc.commit(), 3);
});

t.test("relocate needs -u among several URLs, and keeps the URL's settings", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.ok(
    "urls",
    `name:own,prio:1,${wc.url}`,
    `name:base,prio:2,ro:1,${wc.box.repository("base")}/trunk`,
  );
  wc.box.sh("mv repository moved");
  const moved = wc.url.replace("/repository/", "/moved/");
  t.match(wc.fails("relocate", moved), "-u NAME");
  wc.ok("relocate", "-u", "own", moved);
  t.match(wc.ok("urls", "dump"), `name:own,prio:1,target:HEAD,ro:0,${moved}\n`);
});

t.test("urls load follows a moved repository, also one that answers only later", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  const at = (name) => wc.url.replace("/repository/", `/${name}/`);
  wc.box.sh("mv repository moved");
  t.match(wc.fsvs("urls", "load", { input: at("moved") }).stderr, "takes its place");
  wc.write({ f: "g" });
  t.match(wc.ok("diff", "f"), /^\+g/m);
  t.match(wc.fsvs("urls", "load", { input: at("later") }).stderr, `fsvs relocate ${at("later")}`);
  wc.box.sh("mv moved later");
  wc.ok("relocate", at("later"));
  t.equal(wc.commit(), 3);
});

t.test("update refuses an older copy of the repository that urls load was given", async (t) => {
  const wc = workingCopy(t, { f: "old" });
  wc.box.sh("cp -a repository older");
  wc.write({ f: "precious" });
  wc.commit();
  wc.ok("urls", "load", { input: wc.url.replace("/repository/", "/older/") });
  followHint(wc, wc.fails("update"));
  wc.ok("save");
  t.same(restored(wc), { f: "precious" });
});

t.test("save says that its URL has later changes, or is gone", async (t) => {
  const wc = savedTree(t, { f: "one" });
  wc.write({ f: "two" });
  wc.ok("save");
  wc.ok("update", "-r", "1");
  t.match(wc.fsvs("save").stderr, "has changes that this tree lacks");
  wc.must("svn", "rm", "-q", "-m", "gone", wc.url);
  followHint(wc, wc.fails("save"));
  wc.ok("save");
  t.same(restored(wc), { f: "one" });
});

t.test("a tree that was moved without its times is recognised", async (t) => {
  const wc = savedTree(t, { f: file("content", { mtime: 1e9 }) });
  wc.box.sh("cp -r wc moved; rm -r wc");
  t.match(wc.box.folder("moved").fails("save"), "relocate --from");
});

t.test("a second writable URL is announced", async (t) => {
  const wc = savedTree(t, { f: "f" });
  t.match(wc.fsvs("urls", `${wc.box.repository()}/trunk`).stderr, /commit_to.*relocate/);
});

t.test("save notices that the local repository was moved", async (t) => {
  const wc = savedTree(t, { f: "f" });
  wc.box.sh("mv local elsewhere");
  const moved = wc.with({ env: { FSVS_LOCAL_REPO: `${wc.box.path}/elsewhere` } });
  moved.write({ f: "g" });
  followHint(moved, moved.fails("save"));
  moved.ok("save");
  t.equal(moved.ok("cat", "-r", "1", "f"), "f");
});

t.test("a moved tree keeps its history, patterns and inner working copies", async (t) => {
  const wc = savedTree(t, { f: "f", g: "g" });
  const inner = wc.box.folder("wc/inner", { i: "i" });
  inner.ok("urls", `${wc.box.repository()}/trunk`);
  inner.commit();
  wc.ok("ignore", `${wc.path}/private`);
  wc.write({ private: "key" });
  wc.ok("save");
  wc.box.sh("mv wc moved");
  const moved = wc.box.folder("moved", { f: "changed" });
  t.match(moved.fails("status"), "relocate --from");
  t.match(
    wc.box.folder("unrelated", { x: "x" }).fails("relocate", "--from", wc.path),
    "does not hold the tree",
  );
  followHint(moved, moved.fails("save"));
  moved.ok("save");
  t.same(restored(moved), { f: "changed", g: "g" });
  t.equal(moved.ok("cat", "-r", "1", "f"), "f");
  t.ok(isClean(moved.with({ cwd: "inner" })));

  const successor = wc.box.folder("wc", { other: "other" });
  successor.ok("save");
  t.same([restored(successor), restored(moved)], [{ other: "other" }, { f: "changed", g: "g" }]);
});

t.test("save of an outer working copy notices an inner one that was renamed", async (t) => {
  const outer = savedTree(t, { f: "f" });
  const inner = outer.box.folder("wc/inner", { i: "i" });
  inner.ok("urls", `${outer.box.repository()}/trunk`);
  inner.commit();
  outer.ok("save");
  outer.sh("mv inner renamed");
  followHint(outer, outer.fails("save"));
  outer.ok("save");
  t.same(restored(outer), { f: "f" });
  t.ok(isClean(outer.with({ cwd: "renamed" })));
});

t.test("save --new starts another history in a moved tree", async (t) => {
  const wc = savedTree(t, { f: "f" });
  wc.box.sh("mv wc moved");
  const moved = wc.box.folder("moved");
  moved.ok("save", "--new");
  t.not(moved.ok("urls", "dump", "%u"), wc.url);
});

t.test("a first commit to an empty directory learns the properties that it has", async (t) => {
  const wc = workingCopy(t, { a: "a" }, { commit: false });
  wc.must("svnmucc", "-m", "x", "propset", "note", "kept", wc.url);
  wc.commit();
  t.equal(wc.ok("prop-get", "note", "."), "kept\n");
  t.equal(wc.ok("status"), "");
  wc.ok("verify");
});
