// One kill, midway. test/slow/crash-nesting.js tries every call.
import t from "tap";
import { runWithFault } from "../../fixtures/faults.js";
import { killAtCalls, nested } from "../../fixtures/nesting.js";

for (const action of ["split", "join"])
  t.test(`a ${action} that is killed happens exactly once`, async (t) =>
    killAtCalls(t, action, { calls: "rename" }, 1),
  );

t.test("after a full disk, the outer one commits nothing that is no longer its own", async (t) => {
  const { outer, inner } = nested(t);
  inner.write({ hosts: "two\n" });
  const fault = { action: "full", calls: "create", path: "conf/*/Ign.new" };
  t.match(runWithFault(outer, fault, "split", "etc"), { status: 2, stderr: "revision 2 is made" });
  t.match(outer.fails("commit", "-m", "all", "etc"), "run the command again");
  t.match(outer.ok("commit", "-m", "all", "etc"), "/etc/trunk\n");
});
