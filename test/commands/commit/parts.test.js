import t from "tap";
import { runWithFault } from "../../fixtures/faults.js";
import { differences } from "../../fixtures/judge.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { servedCopy } from "../../fixtures/servers.js";

const TREE = { a: "a", "d/1": "1", "d/2": "2", "d/e/3": "3", "d/e/4": "4", "d/e/5": "5", z: "z" };

const logOf = (wc, revision) =>
  wc.must("svn", "propget", "--revprop", "-r", String(revision), "svn:log", wc.url).trimEnd();
const pathsAt = (wc, revision) =>
  wc.must("svn", "ls", "-R", `${wc.url}@${revision}`).trimEnd().replaceAll("\n", " ");

for (const spill of ["0", "1"]) {
  t.test(`each part but the last says that it is partial (spill_entries=${spill})`, async (t) => {
    const wc = workingCopy(t).with({ env: { FSVS_SPILL_ENTRIES: spill } });
    wc.write(TREE);
    const { status, stderr } = wc.fsvs("commit", "--parts", "4", "-m", "Import");
    t.equal(status, 0);
    t.match(stderr, "revision 3 is partial: 6 entries to go");
    t.equal(logOf(wc, 3), "Import\n\nPartial: 6 entries of this commit still to come.");
    t.equal(pathsAt(wc, 3), "a d/ d/1");
    t.equal(pathsAt(wc, 4), "a d/ d/1 d/2 d/e/ d/e/3 d/e/4");
    t.equal(logOf(wc, 5), "Import");
    t.equal(wc.ok("status", "-C", "-C"), "");
    t.equal(differences(wc, wc.box.checkout("copy", wc.url)), "");
    t.match(wc.box.folder("early").fsvs("checkout", "-r", "4", wc.url).stderr, "4 is partial");
  });
}

t.test(
  "after a kill, status shows what is left, and the same command sends only that",
  async (t) => {
    const wc = workingCopy(t).with({ env: { FSVS_SPILL_ENTRIES: "1" } });
    wc.write(TREE);
    const words = ["commit", "--parts", "4", "-m", "Import"];
    runWithFault(wc, { calls: "rename", path: "waa/*/journal", at: 2 }, ...words);
    const added = (text) => text.match(/(?<=^N.* )\S+$/gm).sort();
    const left = ["d/2", "d/e", "d/e/3", "d/e/4", "d/e/5", "z"];
    t.strictSame(added(wc.ok("status")), left);
    t.strictSame(added(wc.ok(...words)), left);
    t.equal(differences(wc, wc.box.checkout("copy", wc.url)), "");
  },
);

t.test("rollback undoes all parts of a commit", async (t) => {
  const wc = workingCopy(t, { old: "old" });
  wc.write(TREE);
  wc.ok("commit", "--parts", "4", "-m", "Import");
  wc.ok("rollback");
  t.equal(wc.must("ls"), "old\n");
});

t.test("hard links stay together, and a renamed secret keeps its pipe", async (t) => {
  const wc = workingCopy(t, { b: "secret" }, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "b");
  wc.commit();
  wc.write({ a: "a", c: "c", "x/y/other": "" });
  wc.sh("ln a x/y/link; mv b z");
  wc.ok("commit", "--parts", "2", "-m", "x");
  t.equal(pathsAt(wc, 3), "a b x/ x/y/ x/y/link");
  t.equal(wc.ok("status"), "");
  t.notMatch(wc.box.must("svnadmin", "dump", "-q", "repository"), "secret");
});

t.test("a secret keeps its pipe when its old name goes in an earlier commit", async (t) => {
  const wc = workingCopy(
    t,
    { "m/key": "1 secret", one: "2 secret", two: "3 secret" },
    { commit: false },
  );
  wc.ok("add", "m/key");
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "m/key", "one", "two");
  wc.commit();
  wc.sh("mv m z; sed -i s/1/4/ z/key; mv one one.old; echo 5 secret >one");
  wc.ok("commit", "--parts", "1", "-m", "x");
  wc.sh("mv two two.old; echo 6 secret >two");
  wc.commit("two");
  wc.commit();
  t.equal(pathsAt(wc, "HEAD"), "one one.old two two.old z/ z/key");
  t.notMatch(wc.box.must("svnadmin", "dump", "-q", "repository"), "secret");
});

t.test("the last part is not partial, though it takes hard links from further on", async (t) => {
  const wc = workingCopy(t);
  wc.sh("echo a >a; ln a b; ln a c");
  wc.ok("commit", "--parts", "2", "-m", "x");
  t.equal(`${logOf(wc, "HEAD")}: ${pathsAt(wc, 3)}`, "x: a b c");
});

t.test("a refused part is named to others, and the same command goes on", async (t) => {
  const wc = workingCopy(t, { "app/1": "1", "app/2": "2" });
  const other = wc.box.checkout("other", wc.url);
  wc.sh("mv app new");
  const hook = "repository/hooks/pre-commit";
  wc.box.sh(`printf '#!/bin/sh\\n[ $(svnlook youngest "$1") -lt 3 ]' >${hook}; chmod +x ${hook}`);
  const words = ["commit", "--parts", "2", "-m", "x", "app", "new"];
  wc.fails(...words);
  t.match(other.fsvs("update").stderr, "revision 3 is partial");
  wc.box.remove(hook);
  wc.ok(...words);
  t.equal(pathsAt(wc, "HEAD"), "new/ new/1 new/2");
  t.match(wc.fails(...words), "./app is not versioned");
  t.match(wc.fsvs("rollback", "-r", "3").stderr, "revision 3 is partial");
});

t.test("named paths may be deleted or unversioned by an early part", async (t) => {
  const wc = workingCopy(t, { a: "a", b: "b", c: "c" });
  wc.remove("a");
  wc.ok("unversion", "b");
  wc.write({ c: "changed", d: "d" });
  wc.ok("commit", "--parts", "1", "-m", "x", "a", "b", "c", "d");
  t.equal(pathsAt(wc, "HEAD"), "c d");
});

t.test("the note is added to the message as it was given", async (t) => {
  const wc = workingCopy(t);
  wc.write({ a: "a", b: "b" });
  wc.ok("commit", "--parts", "2", "-m", "voil\xc3\xa0");
  t.match(logOf(wc, 3), /^voil\xc3\xa0\n\nPartial/);
});

t.test("bad input", async (t) => {
  const wc = workingCopy(t);
  for (const size of ["0", "1e3", "many"])
    t.match(wc.fails("commit", "--parts", size, "-m", "x"), `above 0, not "${size}"`);
});

t.test("a very large commit to a server is pointed to it", async (t) => {
  const wc = await servedCopy(t, "svn");
  const notice = (...words) => wc.fsvs("commit", "-q", "--dry-run", "-m", "x", ...words).stderr;
  wc.sh("mkdir d; cd d; seq 20000 | xargs touch");
  t.match(notice(), "fsvs commit --parts 10000");
  t.equal(notice("d/1"), "");
});
