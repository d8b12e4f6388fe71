import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("diff -r compares an uncommitted copy with its source", async (t) => {
  const wc = workingCopy(t, { "d/edited": "before\n", "d/same": "same\n" });
  wc.sh("cp -a d e; echo afterwards > e/edited");
  wc.ok("copy", "d", "e");
  t.match(wc.ok("diff", "-r", "HEAD"), "-before\n+afterwards\n");
  t.equal(wc.ok("diff", "-r", "HEAD"), wc.ok("diff"));
});

t.test("diff does not pass over a change whose URL has left the list", async (t) => {
  const wc = workingCopy(t, { f: "one\n" });
  fs.renameSync(`${wc.box.path}/repository`, `${wc.box.path}/moved`);
  wc.write({ f: "three\n" });
  wc.ok("urls", "load", { input: `file://${wc.box.path}/moved/trunk\n` });
  t.match(wc.fails("diff"), /cannot compare \.\/f: .*\nhint: .*sync-repos/);
  wc.ok("sync-repos");
  t.match(wc.ok("diff"), "-one\n+three\n");
});
