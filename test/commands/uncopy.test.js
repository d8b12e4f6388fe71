import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("uncopy keeps the marks and properties of what was added inside the copy", async (t) => {
  const wc = workingCopy(t, { "site/index": "i" });
  wc.sh("cp -a site mirror; mkdir mirror/sub; echo t >mirror/sub/tagged");
  wc.ok("cp", "site", "mirror");
  wc.ok("prop-set", "colour", "blue", "mirror/sub/tagged");
  wc.ok("uncopy", "mirror");
  t.same(wc.ok("status", "mirror").match(/^\S+/gm), ["N...", "nP..", "n...", "n..."]);
});
