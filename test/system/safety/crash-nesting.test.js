// A sample of the calls. test/slow/crash-nesting.js tries them all.
import t from "tap";
import { killAtCalls } from "../../fixtures/nesting.js";

for (const action of ["split", "join"])
  t.test(`a ${action} that is killed happens exactly once`, async (t) =>
    killAtCalls(t, action, { calls: "rename" }, 3),
  );
