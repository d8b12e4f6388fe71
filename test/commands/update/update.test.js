import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file, link } from "../../fixtures/tree.js";

t.test("it goes forward and back exactly, and leaves new entries alone", async (t) => {
  const wc = workingCopy(t, { edited: "1", "d/gone": "1", mode: "1" });
  const [other, second] = [wc.box.checkout("other", wc.url), wc.snapshot()];
  wc.write({ edited: "22", mode: file("1", { mode: 0o600 }), "e/new": link("x") });
  wc.remove("d");
  wc.commit();
  other.write({ mine: "mine" });
  const { mine } = other.snapshot();
  other.ok("update");
  t.strictSame(other.snapshot(), { ...wc.snapshot(), mine });
  other.ok("update", "-r", "2");
  t.strictSame(other.snapshot(), { ...second, mine });
});
