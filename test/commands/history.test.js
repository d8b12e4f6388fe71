import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { file, link, needsRoot } from "../fixtures/tree.js";

/** The lines without their date and author, and with single blanks. */
const history = (wc, ...words) =>
  wc
    .ok("history", ...words)
    .replace(/ \d{4}-\d\d-\d\d \d\d:\d\d:\d\d +\S+/g, "")
    .replace(/ +/g, " ")
    .split("\n")
    .slice(0, -1);

t.test("it follows a file through edits, moves and deletion", async (t) => {
  const wc = workingCopy(t, { "etc/hosts": "a\nb\n", other: "" });
  const commit = (message) => wc.ok("commit", "-m", message, "-o", "author=ann");
  wc.write({ "etc/hosts": "a\n--c\n++d\n" });
  commit("Edit\n\nThe reason.");
  wc.chmod("etc/hosts", 0o600);
  commit("Tighten");
  wc.sh("mv etc net");
  wc.ok("mv", "etc", "net");
  commit("Rename");
  wc.sh("mv net/hosts names; echo e >> names");
  wc.ok("mv", "net/hosts", "names");
  t.strictSame(history(wc, "names").slice(0, 2), [
    "* unsaved changes +1 -0 [copied from ./net/hosts]",
    "r5 +0 -0 [moved from ./etc/hosts] Rename",
  ]);
  commit("Move");
  const past = [
    "r6 +1 -0 [moved from ./net/hosts] Move",
    "r5 +0 -0 [moved from ./etc/hosts] Rename",
    "r4 +0 -0 [mode 0644 -> 0600] Tighten",
    "r3 +2 -1 Edit",
    "r2 +2 -0 [added] test",
  ];
  t.strictSame(history(wc, "names"), past);
  t.match(wc.ok("history", "names"), /^r6 +\d{4}-\d\d-\d\d \d\d:\d\d:\d\d {2}ann /);
  t.strictSame(history(wc, "-r", "4:3", "etc/hosts"), past.slice(2, 4));
  t.strictSame(history(wc, "-o", "limit=2", "names"), past.slice(0, 2));
  t.strictSame(history(wc, "etc/hosts"), [
    "r5 +0 -3 [moved to ./net/hosts] Rename",
    ...past.slice(2),
  ]);

  wc.write({ names: file("a\n", { mode: 0o640 }) });
  t.equal(history(wc, "names")[0], "* unsaved changes +0 -3 [mode 0600 -> 0640]");
  wc.remove("names");
  t.equal(history(wc, "names")[0], "* unsaved changes +0 -4 [deleted]");
  commit("Drop");
  t.strictSame(history(wc, "names"), ["r7 +0 -4 [deleted] Drop", ...past]);
  wc.write({ names: "new\n" });
  commit("Again");
  t.strictSame(history(wc, "names"), [
    "r8 +1 -0 [added] Again",
    "r7 +0 -4 [deleted] Drop",
    ...past,
  ]);
  t.match(wc.ok("history", "--json", "names").trim().split("\n").map(JSON.parse)[4], {
    type: "revision",
    revision: 4,
    author: "ann",
    added: 0,
    changes: { mode: ["0644", "0600"] },
  });

  t.match(wc.fails("history", "never"), "./never has no history");
  t.match(wc.fails("history", "-r", "4", "names"), "it is in no revision up to 4");
  t.match(wc.fails("history", "-r", "nope", "names"), "neither a revision nor a tag");
});

t.test("binary files, links, pipes and directories", async (t) => {
  const literal = { "d/blob": "\0\x01", "d/l\xe9n": link("a"), "d/key": "a\nb\nc\n" };
  const wc = workingCopy(t, literal, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "gzip", "d/key");
  wc.ok("prop-set", "fsvs:update-pipe", "gunzip", "d/key");
  wc.commit();
  wc.write({ "d/blob": "\0\x02", "d/l\xe9n": link("b"), "d/key": "a\n" });
  wc.ok("prop-set", "note", "x", "d/blob");
  t.equal(history(wc, "d")[0], "* unsaved changes 3 entries");
  wc.commit();
  t.equal(history(wc, "d/blob")[0], "r3 binary [note] test");
  t.equal(history(wc, "d/l\xe9n")[0], "r3 +1 -1 test");
  t.strictSame(history(wc, "d/key"), ["r3 +0 -2 test", "r2 +3 -0 [added] test"]);
  t.strictSame(history(wc, "d"), ["r3 3 entries test", "r2 3 entries [added] test"]);
  t.equal(history(wc)[0], "r3 4 entries test");
});

t.test("it follows a copy from outside the URL", async (t) => {
  const wc = workingCopy(t, { motd: "a\n" });
  wc.must("svn", "copy", "-m", "Clone", wc.url, `${wc.url}2`);
  const clone = wc.box.checkout("clone", `${wc.url}2`);
  t.strictSame(history(clone, "motd"), [
    "r3 +0 -0 [copied from /trunk/motd] Clone",
    "r2 +1 -0 [added] test",
  ]);
  t.match(clone.ok("log", "--html"), "<ins>+a</ins>");
});

t.test("changes of owner", needsRoot("give files away"), async (t) => {
  const wc = workingCopy(t, { mail: "m\n" });
  wc.sh("chown 8:54321 mail");
  wc.commit();
  t.equal(history(wc, "mail")[0], "r3 +0 -0 [owner root -> mail, group root -> 54321] test");
});
