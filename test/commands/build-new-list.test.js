import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("it takes the tree as it is for the base, and commits nothing", async (t) => {
  const wc = workingCopy(t, { a: "1", "d/b": "1" }, { commit: false });
  wc.ok("_build-new-list");
  t.equal(wc.ok("status"), "");
  wc.write({ a: "22" });
  t.match(wc.ok("status"), /^..C. +2 {2}a\n$/);
  t.equal(wc.must("svn", "ls", wc.url), "");
});
