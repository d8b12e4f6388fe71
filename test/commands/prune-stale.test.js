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

t.test("what a purge erases stays on the disk of one whose base was dropped", async (t) => {
  const secret = "a secret of more than 16 bytes";
  const wc = workingCopy(t, { key: secret, "key.bak": secret, other: "1" });
  const stale = wc.box.checkout("stale", wc.url);
  wc.write({ other: "2" });
  wc.commit();
  wc.ok("prune", "--yes", "--before", "3");
  wc.ok("purge", "--yes", "key");
  stale.ok("update");
  t.strictSame(stale.tree(), { key: secret, "key.bak": secret, other: "2" });
  t.equal(stale.ok("status"), "");
});
