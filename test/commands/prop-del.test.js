import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("the next commit removes the property, and no other", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  for (const name of ["team", "note"]) wc.ok("prop-set", name, "x", "a");
  wc.commit();
  wc.ok("prop-del", "team", "a");
  const stored = () =>
    wc
      .must("svn", "proplist", "-q", `${wc.url}/a`)
      .match(/team|note/g)
      .sort();
  t.strictSame(stored(), ["note", "team"]);
  wc.commit();
  t.strictSame(stored(), ["note"]);
});
