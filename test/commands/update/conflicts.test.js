import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file, link } from "../../fixtures/tree.js";

const lines = (first, last) => `${first}\n2\n3\n4\n5\n${last}\n`;
const BASE = lines(1, 6);

/**
 * A second working copy at revision 2, with `theirs` committed as revision 3 and `mine` changed
 * here.
 */
function diverged(t, base, theirs, mine) {
  const wc = workingCopy(t, base);
  const here = wc.box.checkout("here", wc.url);
  theirs(wc);
  wc.commit();
  mine(here);
  return here;
}

const bothEdit = (t) =>
  diverged(
    t,
    { clean: BASE, clash: BASE, other: "old" },
    (wc) => wc.write({ clean: lines("one", 6), clash: lines("one", 6), other: "new" }),
    (wc) => wc.write({ clean: lines(1, "six"), clash: lines("uno", 6) }),
  );

t.test("stop changes nothing", async (t) => {
  const wc = bothEdit(t);
  const before = wc.snapshot();
  t.match(wc.fails("update", "-o", "conflict=stop"), "cannot update ./clash: it was changed both");
  t.strictSame(wc.snapshot(), before);
});

t.test("local keeps the files as they are, and remote takes the repository's", async (t) => {
  const local = bothEdit(t);
  t.match(local.ok("update", "-o", "conflict=local"), "Conflict for ./clash skipped.\n");
  t.strictSame(local.tree(), { clash: lines("uno", 6), clean: lines(1, "six"), other: "new" });

  const remote = bothEdit(t);
  remote.ok("update", "-o", "conflict=remote");
  t.strictSame(remote.tree(), { clash: lines("one", 6), clean: lines("one", 6), other: "new" });
  t.equal(remote.ok("status"), "");
});

t.test("both keeps each side beside an empty file, until revert", async (t) => {
  const wc = bothEdit(t);
  wc.ok("update", "-o", "conflict=both");
  t.has(wc.tree(), { clash: "", "clash.mine": lines("uno", 6), "clash.r3": lines("one", 6) });
  t.equal(wc.ok("status", "clash"), "..x.         0  clash\n");
  wc.ok("revert", "clash", "clean");
  t.strictSame(wc.tree(), { clash: lines("one", 6), clean: lines("one", 6), other: "new" });
  t.equal(wc.ok("status"), "");
});

t.test("merge joins what it can, and blocks the commit until the rest is resolved", async (t) => {
  const wc = bothEdit(t);
  wc.ok("update");
  t.strictSame(wc.tree(), {
    clash:
      "<<<<<<< clash.mine\nuno\n||||||| clash.r2\n1\n=======\none\n>>>>>>> clash.r3\n2\n3\n4\n5\n6\n",
    "clash.mine": lines("uno", 6),
    "clash.r2": BASE,
    "clash.r3": lines("one", 6),
    clean: lines("one", "six"),
    other: "new",
  });
  t.match(wc.fails("commit", "-m", "x"), "./clash: it is still in conflict");
  wc.write({ clash: "settled" });
  wc.ok("resolved", "clash");
  t.equal(wc.commit(), 4);
  t.strictSame(wc.box.checkout("third", wc.url).tree(), {
    clash: "settled",
    clean: lines("one", "six"),
    other: "new",
  });
});

const CASES = {
  "a binary file": [
    { it: "a\0" },
    (wc) => wc.write({ it: "b\0" }),
    (wc) => wc.write({ it: "precious\0" }),
  ],
  "a file deleted there": [
    { it: "a" },
    (wc) => wc.remove("it"),
    (wc) => wc.write({ it: "precious" }),
  ],
  "a directory deleted there": [
    { "d/it": "a" },
    (wc) => wc.remove("d"),
    (wc) => wc.write({ "d/it": "precious" }),
  ],
  "an unversioned file in the way": [
    {},
    (wc) => wc.write({ it: "b" }),
    (wc) => wc.write({ it: "precious" }),
  ],
  "a file in the way of a directory": [
    {},
    (wc) => wc.write({ "it/x": "b" }),
    (wc) => wc.write({ it: "precious" }),
  ],
  "a file that became a link there": [
    { it: "a" },
    (wc) => wc.write({ it: link("x") }),
    (wc) => wc.write({ it: "precious" }),
  ],
  "a directory that became a file here": [
    { "d/it": "a" },
    (wc) => wc.write({ "d/it": "b" }),
    (wc) => wc.sh("rm -r d; printf precious >d"),
  ],
};

for (const [name, setUp] of Object.entries(CASES)) {
  t.test(`only remote discards local data: ${name}`, async (t) => {
    for (const choice of ["stop", "local", "both", "merge", "remote"]) {
      const wc = diverged(t, ...setUp);
      t.equal(
        wc.fsvs("update", "-o", `conflict=${choice}`).status,
        choice === "stop" ? 2 : 0,
        choice,
      );
      const kept = Object.values(wc.tree()).some((content) => /^precious/.test(content));
      t.equal(kept, choice !== "remote", choice);
      if (choice === "remote") t.equal(wc.ok("status", "-f", "text"), "");
    }
  });
}

t.test("a file deleted here and changed there comes back, with its directory", async (t) => {
  const wc = diverged(
    t,
    { "d/a": "a", "d/b": "b" },
    (other) => other.write({ "d/a": "new" }),
    (here) => here.remove("d"),
  );
  wc.ok("update");
  t.strictSame(wc.tree(), { "d/a": "new" });
  t.match(wc.ok("status"), /^D... +1 {2}d\/b$/m);
});

t.test("the same change on both sides is no conflict", async (t) => {
  const change = (wc) => wc.write({ a: "same", added: "too" });
  const wc = diverged(t, { a: "a" }, change, change);
  wc.ok("update", "-o", "conflict=stop");
  t.equal(wc.ok("status", "-f", "text"), "");
});

t.test("a mode changed here survives new content, and new content here a new mode", async (t) => {
  const wc = diverged(
    t,
    { a: "a", b: "b" },
    (other) => other.sh("printf new >a; chmod 755 b"),
    (here) => here.write({ a: file("a", { mode: 0o600 }), b: "mine" }),
  );
  wc.ok("update", "-o", "conflict=stop");
  t.strictSame(wc.tree(), { a: "new", b: "mine" });
  t.strictSame([wc.stat("a").mode, wc.stat("b").mode], [0o100600, 0o100755]);
});

t.test("a new file keeps its deleted directory on disk", async (t) => {
  const wc = diverged(
    t,
    { "d/a": "a" },
    (other) => other.remove("d"),
    (here) => here.write({ "d/new": "n" }),
  );
  wc.ok("update", "-o", "conflict=remote");
  t.strictSame(wc.tree(), { "d/new": "n" });
  t.match(wc.ok("status"), /^N... +1 {2}d\/new$/m);
});

t.test("a failing merge program changes nothing", async (t) => {
  const wc = bothEdit(t);
  const before = wc.snapshot();
  t.match(
    wc.fails("update", "-o", "merge_opt=--no-such-flag"),
    "cannot merge ./clash: diff3 failed with exit code 2",
  );
  t.strictSame(wc.snapshot(), before);
});

t.test("a directory becomes a file after a commit in it from an outdated base", async (t) => {
  const wc = workingCopy(t, { "d/sub/f": "one", x: "x" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ x: "y" });
  other.commit();
  wc.write({ "d/sub/f": "two", "d/new": "new" });
  wc.commit();
  other.ok("update");
  other.remove("d");
  other.write({ d: "file" });
  other.commit();
  wc.ok("update");
  t.same(wc.tree(), { d: "file", x: "y" });
});
