// Working copies that the first release has written must open whole.
import { execFileSync } from "node:child_process";
import t from "tap";
import { runWithFault } from "../../fixtures/faults.js";
import { FSVS, PROJECT, sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { fifo, file, link } from "../../fixtures/tree.js";

const RELEASE = `${PROJECT}/.cache/release/dist/fsvs`;
const skip = execFileSync("scripts/unpack-release.sh", { cwd: PROJECT, encoding: "utf8" }).trim();
const LINES = "1\n2\n3\n4\n5\n6\n7\n";

const VIEWS = [
  ["status"],
  ["status", "-v", "-C", "-C"],
  ["status", "--json"],
  ["info", "-R", "-R", "--json", "."],
  ["urls", "dump"],
  ["ignore", "dump"],
  ["copy", "dump"],
];

/** Returns the working copy as today's program runs in it, having compared what both show. */
function opensWhole(t, old, ...moreViews) {
  const wc = old.with({ program: FSVS });
  for (const view of [...VIEWS, ...moreViews])
    t.same(wc.fsvs(...view), old.fsvs(...view), view.join(" "));
  t.match(wc.ok("verify"), "No fault found");
  return wc;
}

function isRestorable(t, wc, ...urls) {
  t.equal(wc.ok("status"), "");
  t.match(wc.ok("verify"), "No fault found");
  const fresh = wc.box.folder("fresh");
  fresh.ok("checkout", ...urls);
  t.same(fresh.tree(), wc.tree());
}

const releasedCopy = (t, literal) => workingCopy(t, literal, { program: RELEASE });
function secondCopy({ box, url }, name = "other") {
  const other = box.folder(name).with({ program: RELEASE });
  other.ok("checkout", url);
  return other;
}

t.test("marks, copies, pipes, encryption and tags", { skip }, async (t) => {
  const old = releasedCopy(t, {
    "d/a": "a",
    "caf\xe9": "latin",
    moved: "moved",
    dropped: "dropped",
    piped: "piped\n",
    link: link("d/a"),
    queue: fifo(),
  });
  old.ok("encrypt");
  old.ok("prop-set", "fsvs:commit-pipe", "rev", "piped");
  old.ok("prop-set", "fsvs:update-pipe", "rev", "piped");
  old.write({ key: file("first secret", { mode: 0o600 }) });
  old.sh("ln d/a twin");
  old.commit();
  old.ok("tag", "before");
  old.ok("ignore", "./*.tmp");
  old.sh("cp -a d copy; mv moved there; echo forced >forced.tmp; echo second secret >>key");
  old.write({ unsent: "third secret\n" });
  old.ok("cp", "d", "copy");
  old.ok("mv", "moved", "there");
  old.ok("add", "forced.tmp");
  old.ok("unversion", "dropped");
  old.ok("prop-set", "note", "waiting", "d/a");
  old.ok("prop-set", "fsvs:commit-pipe", "base64", "unsent");
  old.ok("prop-set", "fsvs:update-pipe", "base64 -d", "unsent");

  const wc = opensWhole(t, old, ["prop-list", "-v", "key", "piped", "unsent", "d/a"], ["tag"]);
  wc.commit();
  const log = wc.must("svn", "log", "-v", "-l1", wc.url);
  t.match(log, /A \/trunk\/copy \(from \/trunk\/d:/);
  t.match(log, /A \/trunk\/there \(from \/trunk\/moved:/);
  t.match(log, "D /trunk/dropped");
  t.equal(wc.must("svn", "propget", "note", `${wc.url}/d/a`), "waiting\n");
  t.notMatch(wc.box.must("svnadmin", "dump", "-q", "repository"), /(first|second|third) secret/);
  t.equal(wc.ok("cat", "-r", "before", "key"), "first secret");
  wc.ok("update");
  wc.commit();
  isRestorable(t, wc, wc.url);
});

t.test("conflicts, and commits from an outdated base", { skip }, async (t) => {
  const old = releasedCopy(t, { contested: LINES, mine: "", gone: "", theirs: "", "d/a": "" });
  const other = secondCopy(old);
  other.write({ contested: LINES.replace("4", "theirs") });
  other.commit();
  old.write({ mine: "mine", "new/inner": "new" });
  old.remove("gone");
  old.chmod("d", 0o750);
  old.commit("mine", "gone", "new", "d");
  const behind = opensWhole(t, old, ["remote-status"]);
  other.write({ theirs: "theirs", mine: "contested too" });
  other.fsvs("update");

  const conflicted = opensWhole(t, other);
  t.match(conflicted.fails("commit", "-m", "early"), "conflict");
  conflicted.write({ mine: "agreed" });
  conflicted.ok("resolved", "mine");
  conflicted.commit();
  behind.ok("update");
  t.same(behind.tree(), conflicted.tree());
  behind.commit();
  isRestorable(t, behind, behind.url);
});

t.test("several URLs, with hidden entries", { skip }, async (t) => {
  const old = releasedCopy(t, { both: "low", "d/low": "low" });
  const url = `${old.box.repository("second")}/trunk`;
  const high = secondCopy({ box: old.box, url }, "high");
  high.write({ both: "high", "d/high": "high" });
  high.commit();
  const urls = [`name:high,prio:1,${url}`, `name:low,prio:9,${old.url}`];
  old.ok("urls", ...urls);
  old.ok("update");

  const wc = opensWhole(t, old);
  high.remove("both");
  high.commit();
  wc.ok("update");
  t.equal(wc.read("both"), "low");
  wc.write({ "d/high": "changed" });
  wc.commit("-o", "commit_to=high");
  isRestorable(t, wc, ...urls);
});

t.test("the local repository of save", { skip }, async (t) => {
  const old = sandbox(t).folder("wc", { a: "first" }).with({ program: RELEASE });
  old.ok("save");
  old.write({ a: "second" });
  const wc = opensWhole(t, old, ["log"]);
  t.match(wc.ok("save"), /committed revision\t2/);
  isRestorable(t, wc, wc.ok("urls", "dump", "%u"));
});

for (const [moment, fault] of Object.entries({
  "while it stages": { calls: "create", path: "wc/*", at: 2 },
  "between its steps": { calls: "rename", path: "wc/*", at: 2 },
})) {
  t.test(`an update that was killed ${moment}`, { skip }, async (t) => {
    const old = releasedCopy(t, { a: "old", b: "old", c: "old", "gone/a": "old" });
    const other = secondCopy(old);
    other.write({ a: "new", b: "new", c: "new", "added/a": "new" });
    other.remove("gone");
    other.commit();
    t.equal(runWithFault(old, fault, "update").signal, "SIGKILL");
    const wc = opensWhole(t, old);
    wc.ok("update");
    t.same(wc.tree(), other.tree());
    wc.commit();
    isRestorable(t, wc, wc.url);
  });
}

t.test("a commit that was killed after it had landed", { skip }, async (t) => {
  const old = releasedCopy(t, { a: "old" });
  old.write({ a: "new" });
  runWithFault(old, { calls: "rename", path: "waa/*/dir*" }, "commit", "-m", "landed");
  t.equal(old.must("svn", "cat", `${old.url}/a`), "new");
  const wc = opensWhole(t, old);
  t.match(wc.fsvs("save"), { status: 0, stderr: /had reached the repository as revision 3/ });
  isRestorable(t, wc, wc.url);
});
