import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { isRoot } from "../../fixtures/tree.js";

const changedPaths = (wc, revision) =>
  wc.must("svn", "log", "-qv", "-r", String(revision), wc.url).match(/(?<=^ {3})\w .*/gm);

t.test("stop_change gives 0, 1 and 2", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const check = (...words) => wc.fsvs("status", "-o", "stop_change=yes", ...words);
  t.has(check(), { status: 0, stdout: "" });
  wc.chmod("a", 0o600);
  t.has(check(), { status: 1, stdout: "" });
  t.equal(check("-f", "text").status, 0);
  t.equal(check(wc.box.path).status, 2);
});

t.test("an edit right after a commit is found, though size and time are the same", async (t) => {
  const wc = workingCopy(t, { a: "old" });
  wc.sh(
    `for i in 1 2 3; do ${wc.program} ci -m x; touch -r a ../time; printf "ne$i" >a; touch -r ../time a; ${wc.program} st >>../seen; done`,
  );
  t.equal(wc.box.read("seen"), "..C.         3  a\n".repeat(3));
});

t.test("what a partial commit leaves out is still reported", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  wc.write({ a: "changed", "d/e/one": "1", "d/e/two": "2" });
  t.strictSame(changedPaths(wc, wc.commit("d/e/one")), [
    "A /trunk/d",
    "A /trunk/d/e",
    "A /trunk/d/e/one",
  ]);
  t.equal(wc.ok("status", "-f", "new,changed", "-o", "verbose=none,path"), "a\nd/e/two\n");
});

t.test("an entry shows again when its pattern goes", async (t) => {
  const wc = workingCopy(t, { "d/a": "a" });
  wc.ok("ignore", "./d/*.o");
  wc.write({ "d/x.o": "o" });
  wc.commit();
  t.equal(wc.ok("status"), "");
  wc.ok("ignore", "load", { input: "" });
  t.match(wc.ok("status"), /^N... +1 {2}d\/x\.o$/m);
});

t.test("an ignored directory is never entered", async (t) => {
  const wc = workingCopy(t, { "cache/inner/a": "a", taken: "t" }, { commit: false });
  wc.ok("ignore", "./cache");
  wc.must("strace", "-f", "-e", "trace=%file", "-o", "../trace", wc.program, "commit", "-m", "x");
  t.match(wc.box.read("trace"), /statx\(\d+, "taken"/);
  t.notMatch(wc.box.read("trace"), /\(\d+, "cache"|"inner"/);
});

t.test("an out-of-date commit names the file, and loses nothing", async (t) => {
  const wc = workingCopy(t, { "d/a": "a", gone: "g", z: "z" });
  const other = wc.box.checkout("other", wc.url);
  other.sh("echo theirs >d/a; rm gone; echo theirs >new; chmod 700 d");
  other.commit();
  for (const [script, path, cause] of [
    ["echo mine >d/a", "d/a", "it was changed in the repository in r3"],
    ["echo mine >gone", "gone", "it was deleted in the repository"],
    ["echo mine >new", "new", "it already exists in the repository"],
    ["chmod 750 d", "d", "its svn:unix-mode was changed in the repository"],
    ["rm -r d", "d", "it was changed in the repository in r3"],
  ]) {
    wc.sh(script);
    const before = wc.snapshot();
    t.match(wc.fails("commit", "-m", "x", path), `cannot commit ./${path}: ${cause}`);
    t.strictSame(wc.snapshot(), before);
  }
});

t.test("a commit past someone else's does not hide theirs from the next update", async (t) => {
  const wc = workingCopy(t, { mine: "1", theirs: "1", undone: "1", "d/x": "x", "e/y": "y" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ theirs: "2" });
  other.commit();
  wc.sh("echo 2 >mine; echo 2 >undone; echo 2 >d/x; chmod 700 e; mkdir n; echo n >n/n");
  wc.commit();
  wc.remove("d");
  wc.commit();

  other.ok("update");
  other.sh("printf 1 >undone; chmod 755 e; rm -r n");
  other.commit();
  wc.ok("update", "-o", "conflict=stop");
  t.strictSame(wc.snapshot(), other.snapshot());
  t.equal(wc.ok("status"), "");
});

t.test("a move keeps the history, and sends only what differs", async (t) => {
  const wc = workingCopy(t, {
    "d/same": "s",
    "d/edited": "e",
    "d/dropped": "d",
    "d/sub/deep": "d",
  });
  wc.sh("mv d e; echo more >>e/edited; rm e/dropped; echo n >e/new");
  wc.ok("move", "d", "e");
  t.strictSame(changedPaths(wc, wc.commit()), [
    "M /trunk",
    "D /trunk/d",
    "A /trunk/e (from /trunk/d:2)",
    "D /trunk/e/dropped",
    "M /trunk/e/edited",
    "A /trunk/e/new",
  ]);
  t.equal(wc.ok("status"), "");
  t.strictSame(wc.box.checkout("other", wc.url).snapshot(), wc.snapshot());
  t.equal(wc.ok("log", "e/same").match(/^r\d/gm).join(), "r3,r2");
  t.equal(wc.ok("log", "--stop-on-copy", "e/same").match(/^r\d/gm).join(), "r3");
});

t.test(
  "a file that cannot be read stops the commit",
  { skip: isRoot && "root can read every file" },
  async (t) => {
    const wc = workingCopy(t, { a: "a", b: "b" }, { commit: false });
    wc.chmod("b", 0);
    t.match(wc.fails("commit", "-m", "x"), "cannot read ./b: Permission denied");
    t.equal(wc.must("svn", "ls", wc.url), "");
  },
);

t.test("the entry list is private, and takes at most 100 bytes an entry", async (t) => {
  const names = Array.from({ length: 1000 }, (_, index) => [
    `directory-${index % 20}/a-usual-name-${index}.conf`,
    "",
  ]);
  const wc = workingCopy(t, Object.fromEntries(names), { commit: false });
  wc.ok("_build-new-list");
  const { size, mode } = fs.statSync(wc.sh('echo -n "$FSVS_WAA"/*/*/*/dir'));
  t.equal(mode, 0o100600);
  t.ok(size <= 100 * 1021, `${size} bytes`);
  t.equal(wc.ok("status", "-C", "-C"), "");
});
