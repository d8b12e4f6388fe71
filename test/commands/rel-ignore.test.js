import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("a path is stored as a pattern from the root", async (t) => {
  const wc = workingCopy(t, { "d/old": "" });
  wc.write({ "d/a.tmp": "", "a.tmp": "" });
  wc.with({ cwd: "d" }).ok("rel-ignore", "*.tmp");
  wc.ok("ri", "prepend", `${wc.path}/cache`);
  t.equal(wc.ok("ignore", "dump"), "group:ignore,./cache\ngroup:ignore,./d/*.tmp\n");
  t.match(wc.ok("status", "-f", "new"), /^N\S+ +0 {2}a\.tmp\n$/);
});
