import t from "tap";
import { ORIGINAL, workingCopy } from "../fixtures/sandbox.js";

t.test("a tag names a revision for every -r, on every machine, and is no file", async (t) => {
  const wc = workingCopy(t, { motd: "one\n" });
  const other = wc.box.checkout("other", wc.url);
  t.equal(wc.ok("tag"), "");
  wc.write({ motd: "two\n" });
  t.equal(wc.ok("tag", "v1.0"), "Tagged revision 2 as v1.0.\n");
  t.equal(wc.ok("tag", "again"), "Tagged revision 2 as again.\n", "a tag is not tagged");
  t.equal(wc.ok("diff", "-l"), "motd\n", "local changes stay local");
  wc.chmod("", 0o750);
  t.equal(wc.commit(), 5, "our own tags do not make the root out of date");
  wc.ok("tag", "first", "-r", "v1.0");
  t.notMatch(wc.ok("remote-status"), / {2}(\.|motd)$/m);

  t.equal(other.ok("tag"), "again\t2\nfirst\t2\nv1.0\t2\n");
  t.strictSame(JSON.parse(other.ok("tag", "--json").split("\n")[0]), {
    type: "tag",
    name: "again",
    revision: 2,
    url: wc.url,
  });
  other.ok("update");
  t.strictSame(other.tree(), { motd: "two\n" });
  t.equal(other.ok("status") + other.ok("prop-list", "-q", ".").replace(/.*no prop.*\n/, ""), "");
  t.equal(other.ok("cat", "-r", "v1.0", "motd"), "one\n");
  t.equal(other.ok("cat", "-r", "{2999-01-01}", "motd"), "two\n");
  t.match(other.ok("diff", "-r", "v1.0:HEAD"), "-one\n+two\n");
  t.strictSame(other.ok("log", "-r", "v1.0").match(/^r\d+/gm), ["r2"]);
  other.ok("update", "-r", "v1.0");
  t.strictSame(other.tree(), { motd: "one\n" });

  const exported = wc.box.folder("exported").with({ program: ORIGINAL });
  exported.ok("export", wc.url);
  t.strictSame(exported.tree(), { motd: "two\n" });
});

t.test("tagging does not hide what others have committed", async (t) => {
  const wc = workingCopy(t, { motd: "one\n" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ motd: "theirs\n" });
  other.commit();
  other.ok("tag", "theirs");
  t.equal(wc.ok("tag", "ours"), "Tagged revision 2 as ours.\n");
  wc.chmod("", 0o750);
  wc.commit();
  wc.ok("update");
  t.equal(wc.read("motd"), "theirs\n");
  t.equal(wc.ok("tag"), "ours\t2\ntheirs\t3\n");
});

t.test("a tag moves or goes only when asked to", async (t) => {
  const wc = workingCopy(t, { motd: "one\n" });
  wc.ok("tag", "good");
  wc.ok("tag", "good");
  wc.write({ motd: "two\n" });
  t.equal(wc.commit(), 4, "repeating a tag makes no revision");
  t.match(wc.fails("tag", "good"), 'the tag "good" already names revision 2');
  wc.ok("tag", "--force", "good");
  t.equal(wc.ok("tag"), "good\t4\n");
  t.equal(wc.ok("tag", "--delete", "good"), "Deleted the tag good.\n");
  t.equal(wc.ok("tag") + wc.ok("status"), "");
  t.match(wc.fails("tag", "--delete", "good"), 'has no tag "good"');
});

t.test("bad input makes no revision", async (t) => {
  const wc = workingCopy(t, { motd: "one\n" });
  for (const name of ["12", "head", "a b", "a:b", ""])
    t.match(wc.fails("tag", name), `"${name}" cannot name a tag`);
  t.match(wc.fails("tag", "x", "-r", "9"), "there is no revision 9");
  t.match(wc.fails("tag", "x", "-r", "0"), "does not exist in revision 0");
  t.match(wc.fails("tag", "x", "-r", "nope"), '"nope" is neither a revision nor a tag');
  t.match(wc.fails("tag", "x", "-r", "{2026-02-30}"), "is not a date");
  t.match(wc.fails("tag", "-r", "2"), "an argument is missing");
  wc.ok("urls", `ro:1,${wc.url}`);
  t.match(wc.fails("tag", "x"), "read-only");
  t.equal(wc.box.must("svnlook", "youngest", "repository"), "2\n");
});

t.test("a path chooses the working copy", async (t) => {
  const { box } = workingCopy(t, { motd: "one\n" });
  t.equal(box.ok("tag", "good", "wc"), "Tagged revision 2 as good.\n");
  t.equal(box.ok("tag", "./wc"), "good\t2\n");
  t.match(box.fails("tag", "./wc", "good"), "the path comes after the name");
  t.match(box.fails("tag", "good", "wc/none"), "wc/none does not exist");
  t.equal(box.ok("tag", "--delete", "good", "wc/motd"), "Deleted the tag good.\n");
});
