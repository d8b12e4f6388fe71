import t from "tap";
import { ORIGINAL, workingCopy } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";

const dump = (wc) => wc.box.must("svnadmin", "dump", "-q", "repository");

function withUnstored(t) {
  const literal = { sum: "SECRET one", meta: "SECRET two", plain: "p" };
  const wc = workingCopy(t, literal, { commit: false });
  wc.ok("prop-set", "fsvs:store", "checksum", "sum");
  wc.ok("prop-set", "fsvs:store", "metadata", "meta");
  wc.commit();
  return wc;
}

t.test("changes are detected and logged, but the content stays at home", async (t) => {
  const wc = withUnstored(t);
  t.equal(wc.ok("status", "-C", "-C"), "");
  wc.write({ sum: "SECRET 1!!", meta: "SECRET three" });
  t.equal(wc.ok("diff", "-l"), "meta\nsum\n");
  t.notMatch(wc.ok("diff"), "SECRET");
  wc.commit();
  t.match(wc.ok("history", "sum"), /^r3 .* not stored +\[content changed\]/);
  t.match(wc.ok("history", "meta"), /^r3 .* not stored +\[size 10 -> 12\]/);
  t.equal(wc.ok("diff", "-l", "-r", "2:3"), "meta\nsum\n");
  t.equal(wc.ok("diff", "-l", "-r", "3"), "");
  t.equal(wc.ok("find", "--size", "12c") + wc.ok("find", "--empty"), "meta\n");
  t.match(wc.fails("cat", "sum"), "does not have the content of ./sum");
  wc.sh("mv sum moved; echo SECRET >> moved");
  wc.ok("mv", "sum", "moved");
  wc.commit();
  const all = dump(wc);
  t.notMatch(all, "SECRET");
  t.ok(all.includes(wc.md5("moved")) && !all.includes(wc.md5("meta")));

  t.match(wc.fails("prop-set", "fsvs:store", "none", "plain"), "full, checksum, metadata");
  wc.ok("prop-set", "fsvs:store", "full", "meta");
  wc.commit();
  t.equal(wc.ok("cat", "meta"), "SECRET three");
});

t.test("a group can set it", async (t) => {
  const wc = workingCopy(t, { "a.key": "SECRET", b: "b" }, { commit: false });
  wc.box.write({ "conf/groups/keys": "take\nauto-prop fsvs:store checksum\n" });
  wc.ok("groups", "group:keys,./**.key");
  wc.commit();
  t.notMatch(dump(wc), "SECRET");
  t.match(
    wc.ok("info", "-r", "2", "a.key"),
    `${wc.md5("a.key")}\n   Size:  \t6\n   fsvs:store:\tchecksum`,
  );
});

t.test("revert and update restore metadata only; checkout makes no stand-in", async (t) => {
  const wc = withUnstored(t);
  const other = wc.box.folder("other");
  const { status, stderr } = other.fsvs("checkout", wc.url);
  t.equal(status, 0);
  for (const path of ["meta", "sum"]) t.match(stderr, `./${path} cannot be restored`);
  t.strictSame(other.tree(), { plain: "p" });
  t.equal(other.ok("status"), "");
  other.commit();
  t.equal(wc.ok("find", "--type", "f"), "meta\nplain\nsum\n", "and does not take them for deleted");

  const edited = { sum: "edited", meta: "edited", plain: "p" };
  wc.write({ sum: file("edited", { mode: 0o600 }), meta: file("edited", { mode: 0o600 }) });
  wc.commit();
  const modes = () => ["sum", "meta"].map((path) => wc.stat(path).mode & 0o777);
  for (const [words, mode] of [
    [["update", "-r", "2"], 0o644],
    [["update"], 0o600],
    [["revert", "-r", "2", "sum", "meta"], 0o644],
    [["revert", "sum", "meta"], 0o600],
    [["update", "-r", "1"], 0o600],
  ]) {
    t.equal(wc.fsvs(...words).status, words[0] === "revert" ? 2 : 0, "the content stays");
    t.has(wc.tree(), { sum: edited.sum, meta: edited.meta }, words.join(" "));
    t.strictSame(modes(), [mode, mode]);
  }
  other.ok("update");
  t.strictSame(other.tree(), { plain: "p" });
});

t.test("FSVS 1.2 sees empty files, and would send their content", async (t) => {
  const wc = withUnstored(t);
  const old = wc.box.folder("old").with({ program: ORIGINAL });
  old.ok("checkout", wc.url);
  t.strictSame(old.tree(), { meta: "", plain: "p", sum: "" });
  old.write({ sum: "written by 1.2" });
  old.commit();
  t.equal(wc.must("svn", "cat", `${wc.url}/sum`), "written by 1.2");
  wc.ok("update");
  t.equal(wc.read("sum"), "SECRET one");
});
