import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { file } from "../fixtures/tree.js";

t.test("what revert overwrote is listed, and comes back with its metadata", async (t) => {
  const wc = workingCopy(t, { a: "base", b: "base" });
  t.equal(wc.ok("trash"), "");
  wc.write({ a: file("my edit", { mode: 0o600, mtime: 1e9 }), b: "my other edit" });
  const edited = wc.snapshot();
  wc.ok("revert", "a", "b");
  t.match(wc.ok("trash", "a"), /^ *1 .* revert +kept +7 +a\n$/);
  wc.ok("trash", "restore", "a");
  t.equal(wc.snapshot().a, edited.a);
  t.equal(wc.read("b"), "base");
  t.match(wc.fails("trash", "restore", "--id", "9"), "9");
});
