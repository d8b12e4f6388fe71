// What other checkouts of the outer URL do after a join.
import t from "tap";
import { nested } from "../fixtures/nesting.js";

t.test("a checkout that has not joined keeps its own working copy", async (t) => {
  const { box, outer, inner } = nested(t, {}, { apart: true });
  const [outerUrl, innerUrl] = outer.ok("list", "--working-copies").match(/file:\S+/g);
  const other = box.checkout("other", outerUrl);
  const plain = box.checkout("plain", outerUrl);
  box.checkout("other/etc", innerUrl);
  inner.write({ hosts: "two\n" });
  outer.ok("join", "etc");
  outer.ok("save");
  for (const run of ["first", "second"])
    t.match(other.fsvs("update"), { status: 0, stderr: "a working copy of its own" }, run);
  t.equal(other.read("etc/hosts"), "one\n");
  t.notMatch(other.ok("save"), "committed", "and does not undo the join");

  t.match(plain.fsvs("update").stderr, "update once more to get it");
  plain.ok("update");
  t.equal(plain.read("etc/hosts"), "two\n");
});
