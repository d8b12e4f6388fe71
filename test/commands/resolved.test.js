import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("the file is taken as it is, and its side files go", async (t) => {
  const wc = workingCopy(t, { a: "base\n" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ a: "theirs\n" });
  other.commit();
  wc.write({ a: "mine\n" });
  wc.fsvs("update");
  t.strictSame(Object.keys(wc.tree()), ["a", "a.mine", "a.r2", "a.r3"]);
  wc.write({ a: "settled\n" });
  t.match(wc.fails("commit", "-m", "too early"), "fsvs resolved");
  wc.ok("resolved", "a");
  t.strictSame(wc.tree(), { a: "settled\n" });
  wc.commit();
  t.equal(wc.must("svn", "cat", `${wc.url}/a`), "settled\n");
});
