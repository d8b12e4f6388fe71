// What verify must not take for a fault.
import * as fs from "node:fs";
import t from "tap";
import { originalCheckout, originalCopy } from "../../fixtures/original.js";
import { PROJECT, sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { servedCopy } from "../../fixtures/servers.js";
import { device, directory, fifo, file, isRoot, link, needsRoot } from "../../fixtures/tree.js";
import { verifyAsJson } from "../../fixtures/damage.js";

function isSound(t, wc, message, found = []) {
  const result = verifyAsJson(wc);
  t.same([result.status, result.found], [0, found], message, result);
  return result.totals;
}

t.test("every kind of entry, where it was committed and where it was restored", async (t) => {
  const wc = workingCopy(t, {
    "d/text": file("text", { mode: 0o4750, mtime: 1e9 }),
    "d/empty": "",
    "caf\xe9": "latin",
    [`${"\xe9".repeat(200)}/inner`]: "a name that is stored as a digest",
    large: "x".repeat(3 << 20),
    link: link("d/text"),
    queue: fifo(),
    private: directory({ mode: 0o700 }),
    ...(isRoot && { null: device("c", 1, 3), theirs: file("", { uid: 4321, gid: 8 }) }),
  });
  wc.sh("ln d/text twin; setfattr -n user.note -v 1 large || true");
  wc.commit();
  const before = wc.box.snapshot();
  const totals = isSound(t, wc, "committed");
  t.same(wc.box.snapshot(), before, "nothing is written");
  t.match(totals, { type: "verified", entries: isRoot ? 14 : 12, revisions: 3, faults: 0 });
  t.equal(totals.bytes, (3 << 20) + 46);
  isSound(t, wc.box.checkout("other", wc.url), "restored");
  t.match(wc.box.ok("verify", "wc/d"), /^Compared 1\d entries, and read .* No fault found\.\n$/);
});

t.test("local edits and marks", async (t) => {
  const wc = workingCopy(t, { a: "a", b: "b", c: "c", "d/e": "e", f: "f" });
  wc.sh("echo more >>a; rm b; chmod 600 c; cp -a d copy; mv f g; echo new >new");
  wc.ok("cp", "d", "copy");
  wc.ok("mv", "f", "g");
  wc.ok("add", "new");
  wc.ok("unversion", "c");
  wc.ok("prop-set", "fsvs:commit-pipe", "rev", "a");
  isSound(t, wc, "before the commit");
  wc.commit();
  isSound(t, wc, "after it", ["skipped a"]);
});

t.test("commits from an outdated base, and conflicts", async (t) => {
  const wc = workingCopy(t, { a: "a\n", b: "b", gone: "gone", "d/e": "e" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ a: "theirs\n", "d/theirs": "theirs" });
  other.commit();
  wc.ok("tag", "early");
  isSound(t, wc, "tagged");
  wc.write({ b: "changed", "new/inner": "inner" });
  wc.remove("gone");
  wc.commit("b", "new", "gone");
  wc.write({ "new/inner": "again", "new/second": "second" });
  wc.chmod("d", 0o750);
  wc.commit("new", "d");
  const { status, found, totals } = verifyAsJson(wc);
  t.same([status, totals.entries, totals.files], [0, 8, 5]);
  t.ok(found.includes("skipped d"));
  wc.write({ a: "mine\n" });
  wc.fsvs("update");
  t.match(wc.read("a"), "<<<<<<<");
  isSound(t, wc, "in conflict");
});

t.test("layers, with what they hide", async (t) => {
  const wc = workingCopy(t, { both: "low", "d/low": "low", "kind/inner": "low" });
  const url = `${wc.box.repository("second")}/trunk`;
  const high = wc.box.checkout("high", url);
  high.write({ both: "high", "d/high": "high", kind: "a file" });
  high.commit();
  wc.ok("urls", `name:high,prio:1,${url}`);
  wc.ok("urls", `name:low,prio:9,${wc.url}`);
  wc.ok("update");
  t.equal(wc.read("both"), "high");
  t.equal(isSound(t, wc, "updated").files, 6);
  wc.write({ "only/new": "new", "d/low": "changed" });
  wc.commit("-o", "commit_to=high");
  isSound(t, wc, "committed");
});

t.test("pipes, install commands, unstored content and registered commands", async (t) => {
  const names = ["both", "one-way", "installed", "checksum", "metadata"];
  const wc = workingCopy(t, Object.fromEntries(names.map((name) => [name, `${name}\n`])));
  wc.ok("prop-set", "fsvs:commit-pipe", "rev", "both", "one-way");
  wc.ok("prop-set", "fsvs:update-pipe", "rev", "both");
  wc.ok("prop-set", "fsvs:install", "echo made >installed", "installed");
  wc.ok("prop-set", "fsvs:store", "checksum", "checksum");
  wc.ok("prop-set", "fsvs:store", "metadata", "metadata");
  wc.ok("register", "output", "--", "echo", "output");
  wc.commit();
  const unstored = ["skipped checksum", "skipped metadata"];
  isSound(t, wc, "committed", [...unstored, "skipped one-way"]);
  t.match(wc.fsvs("verify").stderr, /skipped \S*checksum and 1 more: fsvs:store/);
  const other = wc.box.checkout("other", wc.url);
  isSound(t, other, "restored", ["skipped checksum", "skipped installed", "skipped metadata"]);

  wc.box.remove("waa/approved");
  t.match(wc.fsvs("verify").stderr, /skipped \S*both: .* has not approved it\nhint: .*trust_pipes/);
  t.notOk(verifyAsJson(wc, "-o", "trust_pipes=yes").found.includes("skipped both"));
  t.notMatch(Object.keys(wc.box.tree()).join(), "approved");
});

t.test("owners that are mapped by name", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const name = wc.must("id", "-un").trim();
  wc.must("svnmucc", "-m", "owner", "propset", "svn:owner", `4321 ${name}`, `${wc.url}/a`);
  wc.ok("update");
  t.equal(wc.stat("a").uid, process.geteuid());
  isSound(t, wc, "mapped");
});

t.test("nodes that plain svn wrote", async (t) => {
  const wc = workingCopy(t);
  wc.box.folder("plain", { "d/a": "a", link: link("d") }).must("svn", "import", "-m", "x", wc.url);
  wc.ok("update");
  isSound(t, wc, "fetched");
});

t.test("what an ordinary user could not restore", needsRoot("act as two users"), async (t) => {
  const wc = workingCopy(t, {
    program: file("x", { mode: 0o6755, uid: 8, gid: 8 }),
    null: device("c", 1, 3),
  });
  const { box } = wc;
  box.must("cp", "-a", `${PROJECT}/dist`, "dist");
  const user = box.folder("user", { waa: directory(), conf: directory(), tree: directory() });
  box.sh("chmod 755 .; chown -R 4321:4321 user");
  const env = { FSVS_WAA: `${user.path}/waa`, FSVS_CONF: `${user.path}/conf`, HOME: user.path };
  const tree = user.with({ cwd: "tree", env });
  const asUser = ["setpriv", "--reuid=4321", "--regid=4321", "--clear-groups"];
  tree.run(...asUser, `${box.path}/dist/fsvs`, "checkout", wc.url);
  t.equal(tree.stat("program").uid, 4321);
  t.match(tree.must(...asUser, `${box.path}/dist/fsvs`, "verify"), "Compared 3 entries");
  isSound(t, tree, "also in the eyes of root");
});

t.test("a list from FSVS 1.2, also one that passed another's commit", async (t) => {
  const { old, wc } = originalCopy(t, { a: "a", b: "b", gone: "gone", link: link("a") });
  t.equal(isSound(t, wc, "taken over").files, 3);
  const other = originalCheckout(old, "other");
  isSound(t, other.wc, "checked out");
  other.old.write({ a: "theirs", new: "new" });
  other.old.remove("gone");
  other.old.commit();
  old.write({ b: "mine" });
  old.commit("b");
  isSound(t, wc, "outdated", ["skipped a", "skipped gone", "skipped new"]);
  wc.ok("update");
  isSound(t, wc, "updated");
});

for (const transport of ["svn", "http"]) {
  t.test(`over ${transport}, with paths that access rules hide`, async (t) => {
    const wc = await servedCopy(t, transport, { open: "open", "closed/a": "a" });
    t.match(isSound(t, wc, "all readable"), { files: 2, revisions: 0 });
    wc.server.setRules("[/]\n* = rw\n[/trunk/closed]\n* =\n");
    const { status, found } = verifyAsJson(wc);
    t.same([status, found], [2, ["unchecked closed", "unchecked closed/a"]]);
    const other = wc.box.folder("other");
    other.fsvs("checkout", wc.url);
    isSound(t, other, "never fetched", ["skipped closed"]);
  });
}

t.test("a tree of several parts, whole and sampled", async (t) => {
  const names = Array.from({ length: 4200 }, (_, index) => `d${index % 2}/${index}`);
  const box = sandbox(t, fs.existsSync("/dev/shm") ? "/dev/shm" : undefined);
  const wc = box.folder("wc", Object.fromEntries(names.map((name) => [name, name])));
  wc.ok("save", "-qq");
  t.match(isSound(t, wc, "whole"), { entries: 4203, files: 4200 });
  t.match(verifyAsJson(wc, "--sample", "25").totals, { entries: 4203, files: 1050, sample: 25 });
});

t.test("bad input", async (t) => {
  const wc = workingCopy(t, { a: "a" }, { commit: false });
  t.match(wc.fails("verify"), "there is nothing to verify");
  for (const percent of ["0", "101", "-1", "half", "", "1e1"])
    t.match(wc.fails("verify", `--sample=${percent}`), "--sample takes a percentage");
  t.match(wc.fails("verify", "-r", "1"), "verify has no flag -r");
  t.match(wc.box.fails("verify"), "is not in a working copy");
});
