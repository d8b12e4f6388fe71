import t from "tap";
import { inProcess } from "../../../fixtures/in-process.js";

const { listedTree, trashDisplaced, Plan, urlStateAt } = await inProcess(
  "sync/plan/plan.ts",
  "sync/plan/safekeeping.ts",
  "waa/url-state.ts",
);

/** Where the trash says that an unchanged file is, once its removal has been made safe. */
function keptIn(t, { properties = {}, origin = "repository", isPruned = false, inexact = false }) {
  const entries = { a: { origin, properties: new Map(Object.entries(properties)) } };
  const { wc } = listedTree(t, { a: "1" }, { entries });
  wc.preview(new Map(), { urls: new Map([[1, { ...urlStateAt(wc.url(1).url, 1), inexact }]]) });
  wc.remotes.repository = () => ({ hasTreeAt: () => !isPruned });
  const plan = new Plan(wc, false);
  plan.remove("a", plan.observe("a"));
  trashDisplaced(wc, "update", plan, { steps: plan.removals });
  return wc.trash.read(1).items[0].content.source ? "repository" : "trash";
}

t.test("the repository is relied on only for what it has byte for byte", async (t) => {
  t.equal(keptIn(t, {}), "repository");
  for (const doubt of [
    { isPruned: true },
    { inexact: true },
    { origin: "added" },
    { properties: { "fsvs:store": "checksum" } },
    { properties: { "fsvs:commit-pipe": "base64", "fsvs:update-pipe": "base64 -d" } },
    { properties: { "fsvs:install": "true" } },
  ])
    t.equal(keptIn(t, doubt), "trash", JSON.stringify(doubt));
});
