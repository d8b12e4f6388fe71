import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("it lists names, with -v values, and never the metadata", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.ok("prop-set", "team", "two\nlines", "a");
  t.equal(wc.ok("prop-list", "a"), "team\n");
  t.match(wc.ok("pl", "-v", "a"), /^team=two\\\w+lines\n$/);
});
