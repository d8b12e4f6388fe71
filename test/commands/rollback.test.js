import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { device, directory, file, link, needsRoot } from "../fixtures/tree.js";

const youngest = (wc) => Number(wc.box.must("svnlook", "youngest", "repository"));
const stored = (wc, path, ...words) => wc.must("svn", "cat", ...words, `${wc.url}/${path}`);
const ROT13 = "tr a-z n-za-m";

function pipe(wc, path) {
  wc.ok("prop-set", "fsvs:commit-pipe", ROT13, path);
  wc.ok("prop-set", "fsvs:update-pipe", ROT13, path);
}

t.test("it saves, goes back exactly, and can be undone", async (t) => {
  const wc = workingCopy(t, {
    "ssh/key": file("k", { mode: 0o600, mtime: 1e9 }),
    "gone/deep/file": "deep",
    "was-file": "file",
    "was-folder/inner": "inner",
    "was-link": link("ssh"),
    spool: directory({ mode: 0o1777 }),
    "caf\xe9": "latin",
  });
  const before = wc.snapshot();
  wc.ok("tag", "good");
  wc.remove("gone", "was-file", "was-folder", "was-link", "caf\xe9");
  wc.write({ "was-file/inner": "x", "was-folder": "x", "was-link": "x", "new/deep/file": "x" });
  wc.chmod("spool", 0o755);
  wc.commit();
  wc.write({ "ssh/key": file("unsaved", { mode: 0o644 }), "unsaved/file": "precious" });
  const after = wc.snapshot();

  const preview = wc.ok("rollback", "-r", "good", "--dry-run");
  for (const line of [/^D.* unsaved\/file$/m, /^N.* gone\/deep\/file$/m, /^R.* was-link$/m])
    t.match(preview.split("Rolling back to revision 2:\n")[1], line);
  t.strictSame([wc.snapshot(), youngest(wc)], [after, 4], "a dry run changes nothing");

  wc.ok("rollback", "-r", "good");
  t.strictSame(wc.snapshot(), before);
  t.equal(youngest(wc), 6);
  t.equal(wc.ok("status", "-C", "-C") + wc.ok("diff", "-l", "-r", "good:HEAD"), "");
  t.strictSame(wc.box.checkout("other", wc.url).snapshot(), before);
  t.match(wc.ok("log"), /Roll back to revision 2\n[^]*Save changes before the rollback/);

  wc.ok("tag", "later");
  wc.commit();
  wc.ok("rollback", "-m", "as you were");
  t.strictSame(wc.snapshot(), after, "tags and empty commits are not what is undone");
  t.match(wc.ok("log", "-r", "HEAD"), "as you were");
  t.match(wc.ok("rollback", "-r", "HEAD"), "Nothing differs");
  t.strictSame([wc.ok("status"), youngest(wc)], ["", 9]);
});

t.test("ignored entries stay, and so does the directory that holds them", async (t) => {
  const wc = workingCopy(t, { hosts: "1", adjtime: "old", "old.log": "was versioned" });
  wc.ok("ignore", "./**.log", "./adjtime");
  wc.ok("unversion", "adjtime");
  wc.remove("old.log");
  wc.write({ adjtime: "live", "app/conf": "c", "app/run.log": "log", "top.log": "log" });
  wc.commit();
  const { status, stderr } = wc.fsvs("rollback", "-r", "2");
  t.equal(status, 0);
  t.match(stderr, "./adjtime stays: it is not versioned now");
  t.match(stderr, "./app stays: it holds entries that are ignored");
  t.strictSame(wc.tree(), {
    adjtime: "live",
    "app/run.log": "log",
    hosts: "1",
    "old.log": "was versioned",
    "top.log": "log",
  });
  t.equal(wc.ok("find"), ".\napp\nhosts\nold.log\n");
  t.equal(wc.ok("status"), "");
});

t.test("with paths, the rest is neither saved nor changed", async (t) => {
  const wc = workingCopy(t, { "a/x": "1", "b/x": "1", "p/q/r": "1", "p/other": "1" });
  wc.chmod("p", 0o700);
  wc.write({ "a/x": "2", "a/new": "2" });
  wc.commit();
  wc.write({ "b/x": "2", "b/new": "2" });
  wc.remove("p");
  wc.commit();
  wc.write({ "b/x": "unsaved" });
  wc.ok("rollback", "a");
  wc.ok("rollback", "b/new");
  wc.ok("rollback", "-r", "3", "p/q/r");
  t.strictSame(wc.tree(), { "a/x": "1", "b/x": "unsaved", "p/q/r": "1" });
  t.equal(wc.stat("p").mode & 0o777, 0o700);
  t.equal(wc.ok("diff", "-l"), "b/x\n");
  t.equal(wc.ok("find", "--type", "f"), "a/x\nb/x\np/q/r\n");
});

t.test("properties and pipes come back, and no secret is sent in the clear", async (t) => {
  const literal = { kept: "secret", gone: "secret", "box/inner": "secret", plain: "text" };
  const wc = workingCopy(t, literal, { commit: false });
  for (const path of ["kept", "gone", "box/inner"]) pipe(wc, path);
  wc.ok("prop-set", "note", "old", "plain");
  wc.sh("ln plain twin");
  wc.commit();
  const properties = () =>
    wc
      .must("svn", "proplist", "-vR", wc.url)
      .split(/^(?=Prop)/m)
      .sort();
  const before = properties();
  wc.remove("gone", "box", "twin");
  wc.write({ kept: "other", box: "a file now", twin: "text" });
  wc.ok("prop-set", "note", "new", "plain");
  wc.ok("prop-set", "extra", "x", "kept");
  wc.commit();

  const stranger = wc.box.folder("stranger").with({ env: { FSVS_WAA: `${wc.box.path}/waa2` } });
  wc.box.folder("waa2");
  stranger.ok("checkout", "-o", "trust_pipes=yes", wc.url);
  stranger.write({ plain: "unsaved" });
  const untouched = stranger.snapshot();
  wc.box.sh("rm -r waa2/approved*");
  t.match(stranger.fails("rollback", "-r", "2"), "has not approved");
  t.strictSame([stranger.snapshot(), youngest(wc)], [untouched, 3]);

  wc.ok("rollback", "-r", "2");
  t.strictSame(wc.tree(), { ...literal, twin: "text" });
  t.equal(wc.stat("twin").ino, wc.stat("plain").ino);
  for (const path of ["kept", "gone", "box/inner"]) t.equal(stored(wc, path), "frperg");
  const withoutToken = (list) => list.map((text) => text.replace(/(fsvs:hardlink\n).*/, "$1"));
  t.strictSame(withoutToken(properties()), withoutToken(before));
  t.equal(wc.ok("status"), "");
});

t.test("what the repository could not give back is never discarded", async (t) => {
  const wc = workingCopy(t, { big: file("one", { mode: 0o644 }), leaving: "mine" });
  wc.write({ big: file("two", { mode: 0o600 }), added: "only here", masked: "password" });
  for (const path of ["big", "added"]) wc.ok("prop-set", "fsvs:store", "checksum", path);
  wc.ok("prop-set", "fsvs:commit-pipe", "tr a-z x", "masked");
  wc.commit();
  wc.ok("unversion", "leaving");
  const { stderr } = wc.fsvs("rollback", "-r", "2");
  for (const path of ["big", "added", "masked"])
    t.match(stderr, `./${path} stays: the repository does not have its content`);
  t.strictSame(wc.tree(), { added: "only here", big: "two", leaving: "mine", masked: "password" });
  t.equal(wc.stat("big").mode & 0o777, 0o644);
  t.equal(stored(wc, "big"), "");
  t.equal(wc.ok("find", "--name", "leaving"), "");
});

t.test("owners and devices come back", needsRoot("make them"), async (t) => {
  const wc = workingCopy(t, { mail: file("m", { uid: 8, gid: 12345 }), null: device("c", 1, 3) });
  const before = wc.snapshot();
  wc.write({ mail: file("m", { uid: 0, gid: 0 }), null: device("c", 1, 5) });
  wc.ok("rollback", "-r", "2");
  t.strictSame(wc.snapshot(), before);
  t.equal(wc.ok("status") + wc.ok("diff", "-l", "-r", "2:HEAD"), "");
});

t.test("entries of another URL are left alone", async (t) => {
  const wc = workingCopy(t, { own: "1" });
  const base = wc.box.checkout("base", `${wc.box.repository("second")}/trunk`);
  base.write({ shared: "base" });
  base.commit();
  wc.ok("urls", `prio:500,ro:1,${base.url}`);
  wc.ok("update");
  wc.write({ own: "2" });
  wc.commit("own");
  wc.ok("rollback", "own");
  wc.ok("rollback", "-r", "1");
  t.strictSame(wc.tree(), { shared: "base" });
});

t.test("bad input stops it before anything is saved or changed", async (t) => {
  const wc = workingCopy(t, { hosts: "1", "d/f": "1" });
  t.match(wc.fails("rollback"), "revision 2 is the first commit");
  const other = wc.box.checkout("other", wc.url);
  other.write({ hosts: "theirs" });
  other.commit();
  wc.remove("d");
  wc.write({ new: "unsaved", d: "a file" });
  const before = wc.snapshot();
  t.match(wc.fails("rollback", "-r", "nope"), '"nope" is neither a revision nor a tag');
  t.match(wc.fails("rollback", "-r", "{soon}"), "is not a date");
  t.match(wc.fails("rollback", "-r", "2", "new"), "./new does not exist in revision 2");
  t.match(wc.fails("rollback", "new"), "there is no commit of ./new to undo");
  t.match(wc.fails("rollback", "-r", "2", "d/f"), "./d: it is no longer a directory");
  t.match(wc.fails("rollback", "-r", "2", "-N"), "rollback has no flag -N");
  t.match(wc.fails("rollback", "-r", "2"), "./hosts was changed in the repository");
  t.strictSame([wc.snapshot(), youngest(wc)], [before, 3]);
});
