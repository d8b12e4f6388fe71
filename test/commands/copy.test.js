import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("committing an unchanged file inside a copy commits the copy", async (t) => {
  const wc = workingCopy(t, { "old/file": "text" });
  wc.sh("cp -a old new");
  wc.ok("copy", "old", "new");
  wc.commit("new/file");
  t.equal(wc.must("svn", "cat", `${wc.url}/new/file`), "text");
});
