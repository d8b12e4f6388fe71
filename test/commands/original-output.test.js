import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("a -q cancels every -v before it", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.write({ a: "22" });
  t.equal(wc.ok("status", "-v", "-v", "-q", "a"), "");
  t.match(wc.ok("status", "-v", "-q", "-v", "a"), /^\..C\. +2 {2}a\n$/);
  t.equal(wc.ok("status", "-o", "verbose=n,na", "a"), "a\n");
});

t.test("only full-environment uses a variable that names a new directory", async (t) => {
  const plain = workingCopy(t, { old: "1" });
  plain.write({ "fresh/f": "1" });
  const wc = plain.with({ env: { WCTOP: plain.path, WCFRESH: `${plain.path}/fresh` } });
  t.match(wc.ok("status", "-o", "path=environment", "fresh/f"), " $WCTOP/fresh/f\n");
  t.match(wc.ok("status", "-o", "path=full-environment", "fresh/f"), " $WCFRESH/f\n");
});

t.test("diff fails if colordiff does not read it", async (t) => {
  const wc = workingCopy(t, { a: "1\n" });
  wc.write({ a: "more than a pipe holds\n".repeat(100_000) });
  t.match(wc.fails("diff", "-o", "colordiff=true"), "before it had read the whole diff");
});
