import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("committing an unchanged file inside a copy commits the copy", async (t) => {
  const wc = workingCopy(t, { "old/file": "text" });
  wc.sh("cp -a old new");
  wc.ok("copy", "old", "new");
  wc.commit("new/file");
  t.equal(wc.must("svn", "cat", `${wc.url}/new/file`), "text");
});

const changedPaths = (wc, revision) =>
  wc.must("svn", "log", "-qv", "-r", String(revision), wc.url).match(/(?<=^ {3})\w .*/gm);

t.test("a move keeps the history, and sends only what differs", async (t) => {
  const wc = workingCopy(t, {
    "d/same": "s",
    "d/edited": "e",
    "d/dropped": "d",
    "d/sub/deep": "d",
  });
  wc.sh("mv d e; echo more >>e/edited; rm e/dropped; echo n >e/new");
  wc.ok("move", "d", "e");
  t.strictSame(changedPaths(wc, wc.commit()), [
    "M /trunk",
    "D /trunk/d",
    "A /trunk/e (from /trunk/d:2)",
    "D /trunk/e/dropped",
    "M /trunk/e/edited",
    "A /trunk/e/new",
  ]);
  t.equal(wc.ok("status"), "");
  t.strictSame(wc.box.checkout("other", wc.url).snapshot(), wc.snapshot());
  t.equal(wc.ok("log", "e/same").match(/^r\d/gm).join(), "r3,r2");
  t.equal(wc.ok("log", "--stop-on-copy", "e/same").match(/^r\d/gm).join(), "r3");
});
