import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

t.test("a property is committed, also on a new entry, and reaches other copies", async (t) => {
  const wc = workingCopy(t, { old: "1" });
  wc.write({ new: "1" });
  wc.ok("prop-set", "team", "red", "old", "new");
  wc.commit();
  t.equal(wc.must("svn", "propget", "team", `${wc.url}/new`), "red\n");
  t.equal(wc.box.checkout("other", wc.url).ok("prop-get", "team", "old"), "red\n");
  t.match(wc.fails("prop-set", "svn:owner", "0 root", "old"), "svn:owner");
});
