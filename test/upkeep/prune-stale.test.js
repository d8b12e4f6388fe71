import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

t.test("a working copy whose base was dropped catches up with update", async (t) => {
  const wc = workingCopy(t, { changed: "1", "gone/f": "g", mine: "m", both: "b\n", same: "s" });
  const stale = wc.box.checkout("stale", wc.url);
  wc.remove("gone");
  wc.write({ changed: "2", new: "n", both: "theirs\n" });
  wc.commit();
  wc.ok("prune", "--yes", "--before", "3");

  stale.write({ mine: "edited", both: "ours\n" });
  t.match(stale.fails("commit", "-m", "x", "mine"), /hint: run "fsvs update"/);
  t.match(stale.fsvs("update"), { status: 0, stderr: /conflict in .*both/ });
  t.strictSame(stale.tree(), {
    ...wc.tree(),
    mine: "edited",
    both: "ours\n",
    "both.r3": "theirs\n",
  });
  stale.ok("resolved", "both");
  stale.commit();
  wc.ok("update");
  t.strictSame(wc.tree(), stale.tree());
});
