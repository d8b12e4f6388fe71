// Rule 5: exit 0 means done.
import t from "tap";
import { isClean, restored, savedTree } from "../../fixtures/accidents.js";
import { USER, userSandbox } from "../../fixtures/ordinary-user.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file, needsRoot } from "../../fixtures/tree.js";

function usersTree(t, literal) {
  const { box } = userSandbox(t);
  const wc = box.folder("wc", literal);
  const own = () => wc.must("chown", "-R", String(USER), ".");
  own();
  wc.ok("save");
  return { wc, own, url: wc.ok("urls", "dump", "%u") };
}

t.test("save names what it cannot read, stores the rest, and deletes nothing", async (t) => {
  const { wc, own, url } = usersTree(t, { f: "one", "locked/g": "g", edited: "old" });
  wc.write({
    f: "two",
    edited: file("newer", { mode: 0 }),
    new: file("n", { mode: 0 }),
    "closed/x": "x",
  });
  own();
  wc.sh("chmod 0 locked closed");
  t.match(wc.fails("commit", "-m", "x"), "Permission denied");
  t.equal(wc.must("svn", "cat", `${url}/f`), "one", "commit is all or nothing");
  const said = wc.fails("save");
  for (const name of ["locked", "edited", "new", "closed"]) t.match(said, `./${name}`);
  t.equal(wc.must("svn", "ls", "-R", url), "edited\nf\nlocked/\nlocked/g\n");
  t.equal(wc.must("svn", "cat", `${url}/f`, `${url}/edited`), "twoold");
  wc.fails("save");
  t.equal(wc.box.must("svnlook", "youngest", "local"), "2\n", "and makes no empty revisions");
});

t.test("a failing pipe, a missing copy and a vanished addition do not stop a save", async (t) => {
  const wc = savedTree(t, { f: "one", source: "s" });
  wc.write({ f: "two", piped: "p", added: "a" });
  wc.ok("prop-set", "fsvs:commit-pipe", "false", "piped");
  wc.ok("add", "added");
  wc.remove("added");
  t.match(wc.fsvs("mv", "source", "target"), {
    status: 0,
    stderr: /target is marked as a copy, but does not exist/,
  });
  const said = wc.fails("save");
  for (const name of ["piped", "target", "added"]) t.match(said, `./${name}`);
  t.same(restored(wc), { f: "two", source: "s" });
  wc.ok("uncopy", "target");
  t.equal(wc.ok("unversion", "added").slice(0, 4), "d..!");
  wc.ok("prop-del", "fsvs:commit-pipe", "piped");
  wc.ok("save");
  t.same(restored(wc), wc.tree());
});

t.test("a new file that vanishes during a commit is passed over", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  wc.write({ a: "changed", temporary: "t" });
  wc.sh("ln -s a temporary-link");
  wc.ok("prop-set", "fsvs:commit-pipe", "rm -f temporary*; cat", "a");
  wc.commit();
  t.same(restored(wc), { a: "changed" });
  t.same(wc.ok("list"), "a\n");
});

t.test("a bad line in the autosave list does not stop the others", async (t) => {
  const wc = savedTree(t, { f: "one" });
  wc.write({ f: "two" });
  wc.box.write({ "conf/autosave": `!/etc\n~/notes\n${wc.path}\n` });
  t.match(wc.fails("autosave"), 'line 2: "~/notes" is not an absolute path');
  t.same(restored(wc), { f: "two" });
});

t.test("revert says what it left for want of -R", async (t) => {
  const wc = workingCopy(t, { "ssh/config": "one" });
  wc.write({ "ssh/config": "two" });
  for (const words of [[], ["-r", "2"]])
    t.match(wc.fsvs("revert", ...words, "."), { status: 0, stderr: /ssh\/config lies deeper.*-R/ });
  t.equal(wc.fsvs("revert", "-R", ".").stderr, "");
});

t.test("a revert that cannot bring content back exits with 2", async (t) => {
  const wc = workingCopy(t, { big: "one" });
  wc.ok("prop-set", "fsvs:store", "checksum", "big");
  wc.commit();
  wc.write({ big: "two" });
  t.match(wc.fails("revert", "big"), "./big cannot be restored");
  t.match(wc.fails("rollback", "-r", "3", "big"), "./big stays");
});

t.test(
  "after a save with nothing to do status is clean, and the next revision has the times",
  async (t) => {
    const wc = savedTree(t, { "d/f": "f", g: "g" });
    wc.write({ d: directory({ mtime: 1e9 }), ".": directory({ mtime: 1e9 }) });
    t.equal(wc.ok("save"), "");
    t.ok(isClean(wc));
    t.match(wc.ok("commit", "-m", "x", "-o", "empty_commit=no"), "Avoiding empty commit");
    wc.write({ g: "changed" });
    wc.ok("save");
    t.same(wc.box.checkout("other", wc.url).snapshot(), wc.snapshot());
  },
);

t.test("a hard link from one side and a mode from the other are both committed", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  const other = wc.box.checkout("other", wc.url);
  other.chmod("f", 0o600);
  wc.sh("ln f l");
  wc.commit();
  other.ok("update");
  other.commit();
  t.same(other.box.checkout("third", wc.url).snapshot(), other.snapshot());
});

t.test("accounts that are renamed or renumbered", needsRoot("give files away"), async (t) => {
  const accounts = (lines) => ({
    "etc/passwd": lines.map(([name, id]) => `${name}:x:${id}:0::/:\n`).join(""),
  });
  const { box, url } = workingCopy(t, {}, { commit: false });
  const system = (name, lines) => {
    const root = box.folder(name, accounts(lines));
    return box.folder(`${name}/home`).with({ env: { FSVS_SOFTROOT: root.path } });
  };
  const home = system("old", [["ann", 1000]]);
  home.write({ diary: file("d", { uid: 1000 }), notes: file("n", { uid: 1000 }) });
  home.ok("urls", url);
  home.commit();
  const elsewhere = system("other", [["ann", 1005]]);
  const said = elsewhere.fsvs("checkout", url).stderr;
  t.same(said.match(/the user ann was stored as 1000, and is 1005 here/g).length, 1);

  const renamed = [
    ["anna", 1000],
    ["ann", 1001],
  ];
  box.folder("old", accounts(renamed));
  home.ok("save");
  const fresh = system("new", renamed);
  fresh.ok("checkout", url);
  t.equal(fresh.stat("diary").uid, 1000);
  t.equal(home.ok("save"), "");
});

t.test("root leaves a user's state with that user", needsRoot("act as two users"), async (t) => {
  const { wc } = usersTree(t, { f: "one" });
  const asRoot = wc.with({ program: `${wc.box.path}/dist/fsvs` });
  wc.write({ f: "two" });
  asRoot.ok("ignore", "./x");
  asRoot.ok("save");
  wc.write({ f: "edit" });
  asRoot.ok("revert", "f");
  t.equal(wc.box.must("find", "waa", "conf", "local", "-user", "0"), "");
  wc.ok("trash", "restore");
  wc.ok("save");
  t.equal(wc.ok("cat", "f"), "edit");
});
