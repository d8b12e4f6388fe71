import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("the entry leaves the repository, stays on disk, and is new again", async (t) => {
  const wc = workingCopy(t, { "d/a": "a", b: "b" });
  wc.ok("unversion", "d");
  wc.commit();
  t.equal(wc.must("svn", "ls", "-R", wc.url), "b\n");
  t.strictSame(wc.tree(), { b: "b", "d/a": "a" });
  t.match(wc.ok("status"), /^N\S+ +1 {2}d\/a$/m);
  t.match(wc.fails("unversion", "missing"), "missing");
});
