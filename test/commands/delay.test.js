import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("delay waits until the second of the commit is over", async (t) => {
  const wc = workingCopy(t);
  const [, date] = / on (\S+)/.exec(wc.ok("ci", "-m", "x", "-o", "delay=commit"));
  t.ok(Math.floor(Date.now() / 1000) > Math.floor(Date.parse(date) / 1000));
});
