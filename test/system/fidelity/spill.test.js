// Commands that keep new directories in a scratch file must do just what they do in memory.
import t from "tap";
import { callsOf, runWithFault } from "../../fixtures/faults.js";
import { transactionsBegun, unsavedTree } from "../../fixtures/first-save.js";
import { differences } from "../../fixtures/judge.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { servedCopy } from "../../fixtures/servers.js";
import { directory, fifo, file, link } from "../../fixtures/tree.js";

const spilling = (folder, entries = 2) =>
  folder.with({ env: { FSVS_SPILL_ENTRIES: String(entries) } });

const LONG = "\xe9".repeat(200);
const TREE = {
  a: "top",
  "d/a": "one",
  "d/b.tmp": "ignored",
  "d/e/empty": directory({ mode: 0o2750 }),
  "d/e/f/g": file("deep", { mode: 0o4755, mtime: 1e9 }),
  "d/e/f/h": "x".repeat(1_100_000),
  "d/e/l": link("../a"),
  "d/e/q": fifo(),
  "d/e.x/passwd": "kept for the plan",
  [`d/${LONG}/${LONG}`]: "digest names",
  "d/m/n/o": "linked",
  "d/m/n/p": "",
  "d/z/caf\xe9": "latin",
  "y/1": "1",
  "y/2": "2",
};

function fill(wc) {
  wc.write(TREE);
  wc.sh("ln d/m/n/o d/z/o; chmod 555 d/e/f");
  wc.ok("ignore", "./**.tmp");
}

const withoutRevisions = (text) => text.replace(/^(Committing|committed|Updating).*\n/gm, "");

for (const transport of ["svn", "http"]) {
  t.test(`commit, update, checkout and export over ${transport}`, async (t) => {
    const wc = await servedCopy(t, transport);
    const { box } = wc;
    const [whole, spilled] = ["whole", "spilled"].map((name) => box.checkout(name, wc.url));
    fill(wc);
    const listing = withoutRevisions(spilling(wc, 0).ok("commit", "--dry-run", "-m", "x"));
    t.equal(withoutRevisions(spilling(wc).ok("commit", "-m", "x")), listing);
    t.equal(wc.ok("status", "-C", "-C"), "");
    wc.ok("verify");
    wc.sh("touch -r d ../time; rm d/b.tmp; touch -r ../time d");

    const lines = (folder) => withoutRevisions(folder.ok("update"));
    t.equal(lines(spilling(spilled)), lines(spilling(whole, 0)));
    const [fresh, exported] = [box.folder("fresh"), box.folder("exported")];
    spilling(fresh, 3).ok("checkout", wc.url);
    spilling(exported, 1).ok("export", wc.url);
    for (const copy of [spilled, fresh, exported]) t.equal(differences(wc, copy), "");
    for (const copy of [spilled, fresh]) {
      t.equal(copy.ok("status", "-C", "-C"), "");
      copy.ok("verify");
    }
    fresh.write({ "d/e/empty/new": "", "y/2": "3" });
    t.match(fresh.ok("status"), /N\.\.\. .* d\/e\/empty\/new\n[^]*C\. .* y\/2\n/);
    spilled.ok("trash", "restore");
    t.strictSame(spilled.tree(), {});
  });
}

t.test("what a save leaves out of a new directory still shows as new", async (t) => {
  const wc = spilling(workingCopy(t), 1);
  wc.write({ "d/e/a": "a", "d/e/b": "one\ntwo\r\n", "d/e/c": "c" });
  wc.box.write({ "conf/groups/text": "take\nauto-prop svn:eol-style LF\n" });
  wc.ok("ignore", "group:text,./d/e/b");
  t.match(wc.fails("save"), "mixed line ends");
  t.match(wc.ok("status"), /^N\.\.\. +9 {2}d\/e\/b$/m);
  t.equal(wc.must("svn", "ls", `${wc.url}/d/e`), "a\nc\n");
});

t.test("secrets stay secret: private, renamed into a new directory, or purged", async (t) => {
  const wc = workingCopy(t, { piped: "piped secret", erased: "erased secret" }, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "piped");
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "piped");
  wc.ok("encrypt");
  wc.commit();
  wc.write({ "d/e/a": "a", "d/e/k1": file("key secret", { mode: 0o600 }), "d/p/k2": "dir secret" });
  wc.sh("chmod 700 d/p; mv piped d/e/moved");
  spilling(wc, 1).commit();
  const dump = wc.box.must("svnadmin", "dump", "-q", "repository");
  t.strictSame(dump.match(/\w+ secret/g), ["erased secret"]);

  const copy = spilling(wc.box.folder("copy"), 1);
  copy.ok("checkout", "-o", "trust_pipes=yes", wc.url);
  t.equal(differences(wc, copy), "");

  wc.write({ "n/o/a": "a", "n/o/b": "later secret" });
  wc.commit();
  wc.ok("purge", "--yes", "n/o/b");
  wc.sh("rm -r n");
  wc.commit();
  wc.write({ "n/o/a": "a", "n/o/b": "later secret" });
  wc.ok("ignore", "prepend", "take,./n/**");
  t.match(spilling(wc, 1).fails("commit", "-m", "x"), "./n/o/b is not committed: it was purged");
  t.notMatch(wc.box.must("svnadmin", "dump", "-q", "repository"), "later secret");
});

t.test("a purged file in a renamed directory stays out of later saves too", async (t) => {
  const wc = workingCopy(t, { "m/key": "old secret", "m/other": "x" });
  wc.ok("purge", "--yes", "m/key");
  wc.sh("mv m z; sed -i s/old/new/ z/key");
  for (const each of [spilling(wc, 1), wc]) t.match(each.fails("save"), "./z/key is not committed");
  t.notMatch(wc.box.must("svnadmin", "dump", "-q", "repository"), "secret");
});

t.test("a first save in one pass needs few descriptors", async (t) => {
  const tree = unsavedTree(t, {});
  tree.sh("for n in $(seq 80); do mkdir d$n; echo $n >d$n/f; truncate -s 8k d$n/holes; done");
  tree.sh(`ulimit -n 64; ${tree.program} save`);
  t.equal(transactionsBegun(tree), 0);
  t.match(tree.ok("log"), "with 240 entries");
});

t.test("an update that fails in its last part replaces nothing", async (t) => {
  const wc = workingCopy(t, { a: "old" });
  const other = spilling(wc.box.checkout("other", wc.url), 1);
  wc.write({ a: "new", "d/1": "1", "d/2": "2", "d/e/8": "good", "d/e/9": "bad" });
  wc.ok("prop-set", "fsvs:update-pipe", "grep good", "d/e/8", "d/e/9");
  wc.commit();
  const before = other.snapshot();
  t.match(other.fails("update", "-o", "trust_pipes=yes"), "./d/e/9");
  t.strictSame(other.snapshot(), before);
  t.equal(other.ok("status"), "");
});

t.test("a directory that exists here is planned entry by entry", async (t) => {
  const wc = workingCopy(t);
  const other = spilling(wc.box.checkout("other", wc.url), 1);
  wc.write({ "d/a": "theirs", "d/b": "b", "d/e/f": "f" });
  wc.commit();
  other.write({ "d/a": "mine" });
  t.match(other.fails("update", "-o", "conflict=stop"), "./d/a");
  t.strictSame(other.tree(), { "d/a": "mine" });
});

t.test("a commit that is killed after it landed is recovered with all entries", async (t) => {
  const wc = spilling(workingCopy(t), 1);
  fill(wc);
  runWithFault(wc, { calls: "rename", path: "waa/*/dir" }, "commit", "-m", "x");
  t.match(wc.fsvs("update").stderr, "had reached the repository as revision 3");
  t.equal(wc.ok("status", "-C", "-C"), "");
  wc.ok("verify");
});

t.test("a checkout that is killed at any rename or flush is finished by the next", async (t) => {
  const wc = workingCopy(t, { "d/a": "a", "d/e/b": "b", "d/e/c": "c" });
  const fault = { calls: "rename flush", path: "copy*" };
  const { box } = wc;
  box.sh("cp -a waa conf home");
  const start = () => {
    box.sh("rm -rf copy waa conf; cp -a home/waa home/conf .");
    return spilling(box.folder("copy"), 1);
  };
  for (const [index, step] of callsOf(start(), fault, "checkout", wc.url).entries()) {
    const copy = start();
    runWithFault(copy, { ...fault, at: index + 1 }, "checkout", wc.url);
    copy.ok("checkout", wc.url);
    t.equal(differences(wc, copy) + copy.ok("status"), "", step);
  }
});

t.test("an export needs no TMPDIR", async (t) => {
  const wc = workingCopy(t, { "d/a": "a", "d/b": "b" });
  const copy = spilling(wc.box.folder("copy"), 1).with({ env: { TMPDIR: `${wc.path}/missing` } });
  copy.ok("export", wc.url);
  t.equal(differences(wc, copy), "");
});
