import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file, link } from "../../fixtures/tree.js";

t.test("it writes a revision with its metadata, and makes no working copy", async (t) => {
  const wc = workingCopy(t, { "d/key": file("k", { mode: 0o600 }), l: link("d") });
  const second = wc.snapshot();
  wc.remove("d");
  wc.commit();
  const target = wc.box.folder("target");
  target.ok("export", "-r", "2", wc.url);
  t.strictSame(target.snapshot(), second);
  t.match(target.fails("status"), "not in a working copy");
});
