import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("an added entry is committed in spite of a pattern, with its directories", async (t) => {
  const wc = workingCopy(t);
  wc.write({ "d/a.log": "a", "d/b.log": "b" });
  wc.ok("ignore", "./**.log");
  wc.ok("add", "d/a.log");
  t.match(wc.ok("status"), /^n\S+ +1 {2}d\/a\.log$/m);
  wc.commit();
  t.equal(wc.must("svn", "ls", "-R", wc.url), "d/\nd/a.log\n");
});
