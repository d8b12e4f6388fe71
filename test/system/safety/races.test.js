// Another process changes the tree at the worst moment.
import t from "tap";
import { runWithFault } from "../../fixtures/faults.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { fifo, file, link } from "../../fixtures/tree.js";

const COMMIT = ["commit", "-m", "raced"];
const LARGE = "0123456789".repeat(30_000);
const stored = (wc, path) => wc.box.must("svn", "cat", `${wc.url}/${path}`);

const whileReading = (action) => ({ action, calls: "read", path: "wc/log", at: 2 });
/** The commit has scanned the tree, and has read no file for sending yet. */
const beforeSending = (action) => ({ action, calls: "create", path: "repository/*.txn" });
/** The update has planned, and has staged nothing yet. */
const beforeStaging = (action) => ({ action, calls: "rename", path: "waa/*/journal" });
/** Everything is staged, and nothing is in place yet. */
const beforePlacing = (action) => ({ action, calls: "rename", path: "waa/*/dir" });

for (const [name, action] of [
  ["grows", "echo more >> log"],
  ["shrinks", "truncate -s 50000 log"],
  ["changes and gets its time back", "printf X 1<> log; touch -d @1000000000 log"],
  ["is replaced", "tr 0 X < log > new; touch -r log new; mv new log"],
]) {
  t.test(`a file that ${name} while it is committed shows as changed afterwards`, async (t) => {
    const wc = workingCopy(t, { log: file(LARGE, { mtime: 1e9 }) }, { commit: false });
    t.equal(runWithFault(wc, whileReading(action), ...COMMIT).status, 0);
    t.match(wc.ok("status"), /^\..C\. +\d+ {2}log$/m);
    wc.commit();
    t.ok(stored(wc, "log") === wc.read("log"));
  });
}

t.test("a file that vanishes while it is read is committed whole, then missing", async (t) => {
  const wc = workingCopy(t, { log: LARGE }, { commit: false });
  t.equal(runWithFault(wc, whileReading("rm log"), ...COMMIT).status, 0);
  t.ok(stored(wc, "log") === LARGE);
  t.match(wc.ok("status"), /^D.* log$/m);
});

t.test("a commit whose file is taken away after the scan sends nothing", async (t) => {
  const wc = workingCopy(t, { "dir/file": "old" });
  wc.box.write({ "outside/file": "private" });
  for (const action of [
    "rm dir/file",
    "rm dir/file; mkfifo dir/file",
    "ln -sf ../../outside/file dir/file",
    "rm -r dir; ln -s ../outside dir",
  ]) {
    wc.sh("rm -rf dir; mkdir dir; echo public > dir/file");
    const { status, stderr } = runWithFault(wc, beforeSending(action), ...COMMIT);
    t.match({ status, stderr }, { status: 2, stderr: /^fsvs: cannot \w+ \.\/dir/ }, action);
    t.equal(wc.box.read("repository/db/current"), "2\n");
  }
});

t.test("a FIFO that takes a file's place does not hang status or diff", async (t) => {
  const wc = workingCopy(t, { file: "1" });
  const fault = { action: "rm file; mkfifo file", calls: "open", path: "wc/file" };
  for (const command of ["status", "diff"]) {
    wc.sh("rm file; printf 2 > file");
    const { signal, stderr } = runWithFault(wc, fault, command, "-C", "-C", "file");
    t.equal(signal, null, command);
    t.notMatch(stderr, "internal error");
  }
});

/** A working copy for which an update would change, add and delete something in dir/. */
function behind(t) {
  const wc = workingCopy(t, { "dir/changed": "old", "dir/deleted": "old", "dir/mode": "old" });
  const other = wc.box.checkout("other", wc.url);
  other.remove("dir/deleted");
  other.write({ "dir/changed": "theirs", "dir/added": "theirs" });
  other.chmod("dir/mode", 0o666);
  other.commit();
  return wc;
}

for (const moment of [beforeStaging, beforePlacing]) {
  t.test(`${moment.name}: an edit is not overwritten`, async (t) => {
    const wc = behind(t);
    const action = "for name in changed deleted added; do printf own > dir/$name; done";
    const { stderr } = runWithFault(wc, moment(action), "update");
    t.match(stderr, "./dir/changed changed at the last moment");
    t.strictSame(wc.with({ cwd: "dir" }).tree(), {
      added: "own",
      "added.r3": "theirs",
      changed: "own",
      "changed.r3": "theirs",
      deleted: "own",
      mode: "old",
    });
    t.match(wc.fails("commit", "-m", "would undo theirs"), "conflict");
  });

  t.test(`${moment.name}: a link in place of a directory is not followed`, async (t) => {
    const wc = behind(t);
    const outside = wc.box.folder("outside");
    outside.sh("cp -a ../wc/dir/* .");
    const before = outside.snapshot();
    const { stderr } = runWithFault(wc, moment("mv dir aside; ln -s ../outside dir"), "update");
    t.notMatch(stderr, "internal error");
    t.strictSame(outside.snapshot(), before);
    t.notMatch(wc.ok("status"), ".fsvs-tmp-");
  });

  t.test(`${moment.name}: a link or a FIFO in place of a file is left alone`, async (t) => {
    const wc = behind(t);
    const outside = wc.box.folder("outside", { target: file("old", { mode: 0o600 }) });
    const before = outside.snapshot();
    const action =
      "cd dir; rm changed; mkfifo changed; ln -sf ../../outside/target mode; cp -P mode added";
    t.notMatch(runWithFault(wc, moment(action), "update").stderr, "internal error");
    t.strictSame(outside.snapshot(), before);
    t.has(wc.tree(), { "dir/changed": fifo(), "dir/added": link("../../outside/target") });
  });
}

t.test("a link put in place of a staged entry gives nothing outside its attributes", async (t) => {
  const wc = workingCopy(t, { "dir/file": file("text", { mode: 0o666 }) });
  const outside = wc.box.folder("outside", { file: file("outside", { mode: 0o600 }) });
  const before = wc.box.snapshot();
  wc.remove("dir");
  const action = "for name in .fsvs-tmp-*; do mv $name aside; ln -s ../outside $name; done";
  const fault = { action, calls: "create", path: "wc/.fsvs-tmp-*/file" };
  t.notMatch(runWithFault(wc, fault, "revert", "-R", ".").stderr, "internal error");
  t.strictSame(outside.snapshot(), { file: before["outside/file"] });
  t.equal(wc.box.snapshot().outside, before.outside);
});
