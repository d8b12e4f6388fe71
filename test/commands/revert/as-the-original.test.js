// Behaviour of FSVS 1.2 that scripts rely on, in the commands that change a working copy.
import t from "tap";
import { isClean } from "../../fixtures/accidents.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory } from "../../fixtures/tree.js";

t.test("revert -r -R removes what was versioned since, and keeps new entries", async (t) => {
  const wc = workingCopy(t, { early: "a" });
  wc.write({ late: "b", "dir/inner": "c", "held/inner": "d" });
  wc.commit();
  wc.write({ "held/new": "n", late: "edited" });
  wc.ok("revert", "-R", "-r", "2", ".");
  t.same(wc.tree(), { early: "a", "held/new": "n" });
  wc.ok("trash", "restore");
  t.equal(wc.read("late"), "edited");
});

t.test("revert -r leaves no .mine copy of a file that it brought back before", async (t) => {
  const wc = workingCopy(t, { f: "one", g: "g" });
  wc.write({ f: "two" });
  wc.commit();
  wc.remove("f");
  wc.commit();
  for (const revision of ["2", "3"]) wc.ok("revert", "-r", revision, "f");
  t.same(wc.tree(), { f: "two", g: "g" });
});

t.test("update and revert give the parent directory its stored time", async (t) => {
  const wc = workingCopy(t, { box: directory({ mtime: 1e9 }), "box/note": "one" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ "box/note": "two" });
  other.commit();
  for (const words of [["update"], ["revert", "box/note"]]) {
    wc.remove("box/note");
    wc.ok(...words);
    t.ok(isClean(wc), words[0]);
  }
});

t.test("revert marks a directory that only holds a new entry with ?", async (t) => {
  const wc = workingCopy(t, { box: directory({ mtime: 1e9 }), "box/old": "a" });
  wc.write({ "box/fresh": "b" });
  t.match(wc.ok("revert", "box"), /^\.m\.\? +dir {2}box$/m);
});

t.test("a commit fails, and keeps the mark, if an added entry has vanished", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.write({ wanted: "w" });
  wc.ok("add", "wanted");
  wc.remove("wanted");
  t.match(wc.fails("commit", "-m", "x"), "./wanted: it is marked to be added, and does not exist");
  t.match(wc.ok("add", "wanted"), /^n\.\.!/);
});

t.test("uncopy keeps the marks and properties of what was added inside the copy", async (t) => {
  const wc = workingCopy(t, { "site/index": "i" });
  wc.sh("cp -a site mirror; mkdir mirror/sub; echo t >mirror/sub/tagged");
  wc.ok("cp", "site", "mirror");
  wc.ok("prop-set", "colour", "blue", "mirror/sub/tagged");
  wc.ok("uncopy", "mirror");
  t.same(wc.ok("status", "mirror").match(/^\S+/gm), ["N...", "nP..", "n...", "n..."]);
});

t.test("urls load keeps the number of each URL", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  const load = (...names) => {
    wc.ok("urls", "load", {
      input: names.map((name) => `name:${name},${wc.url}/${name}\n`).join(""),
    });
    return wc.ok("urls", "dump", "%n=%I ");
  };
  t.equal(load("x", "y"), load("y", "x"));
});

t.test("urls load mends a list of URLs that cannot be read", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.box.sh('for file in conf/*/Urls; do echo garbage >"$file"; done');
  t.match(wc.fails("status"), "fsvs urls load");
  wc.ok("urls", "load", { input: wc.url });
  t.ok(isClean(wc));
  wc.write({ f: "g" });
  t.equal(wc.commit(), 3);
});
