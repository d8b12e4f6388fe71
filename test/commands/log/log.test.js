import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

t.test("it lists the revisions of a path or a range, and with -v what they changed", async (t) => {
  const wc = workingCopy(t, { a: "1", b: "1" });
  for (const name of ["a", "b"]) {
    wc.write({ [name]: "22" });
    wc.ok("commit", "-m", `Edit ${name}`);
  }
  const revisions = (...words) =>
    wc
      .ok("log", ...words)
      .match(/^r\d+/gm)
      .join(" ");
  t.equal(revisions(), "r4 r3 r2 r1");
  t.equal(revisions("a"), "r3 r2");
  t.equal(revisions("-r", "2:3"), "r2 r3");
  t.equal(revisions("-o", "limit=1"), "r4");
  t.match(wc.ok("log", "-v", "-r", "4"), /^ {2}b$/m);
  t.match(wc.ok("log", "-r", "4"), "\n  Edit b\n");
});
