import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("it prints the value that the next commit would leave", async (t) => {
  const wc = workingCopy(t, { a: "1", b: "1" });
  wc.ok("prop-set", "team", "red", "a");
  wc.commit();
  t.equal(wc.ok("prop-get", "team", "a", "b"), "red\n");
  wc.ok("prop-set", "team", "two\nlines", "a");
  t.equal(wc.ok("pg", "team", "a"), "two\nlines\n");
});
