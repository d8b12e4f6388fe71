import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { isRoot } from "../../fixtures/tree.js";

const changedPaths = (wc, revision) =>
  wc.must("svn", "log", "-qv", "-r", String(revision), wc.url).match(/(?<=^ {3})\w .*/gm);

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

t.test("the log message comes from the editor or a file, with LF line ends", async (t) => {
  const wc = workingCopy(t);
  const message = () =>
    wc.must("svn", "pg", "--revprop", "-rHEAD", "--no-newline", "svn:log", wc.url);
  wc.with({ env: { VISUAL: "printf 'a\\r\\nb' >" } }).ok("ci");
  t.equal(message(), "a\nb");
  wc.ok("ci", "-m", "c\rd");
  t.equal(message(), "c\nd");
  wc.ok("ci", "-F", "-", { input: Buffer.from("\ufeffcaf\xe9\r\n", "utf16le") });
  t.equal(message(), "caf\xc3\xa9\n");
  t.match(wc.fails("ci", "-F", "-", { input: "ok\ncaf\xe9" }), /not UTF-8 in line 2/);
  t.match(wc.with({ env: { EDITOR: "false" } }).fails("ci"), /the editor \(false\) failed/);
  t.match(wc.with({ env: { EDITOR: "true" } }).fails("ci", "-o", "empty_message=no"), /is empty/);
  t.match(wc.fails("ci"), /a log message is needed/);
  t.equal(message(), "caf\xc3\xa9\n");
});

t.test("a commit fails, and keeps the mark, if an added entry has vanished", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.write({ wanted: "w" });
  wc.ok("add", "wanted");
  wc.remove("wanted");
  t.match(wc.fails("commit", "-m", "x"), "./wanted: it is marked to be added, and does not exist");
  t.match(wc.ok("add", "wanted"), /^n\.\.!/);
});
