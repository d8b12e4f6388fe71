import t from "tap";
import { killAtCalls } from "../fixtures/nesting.js";

for (const action of ["split", "join"])
  t.test(`a ${action} survives a kill at every writing call`, async (t) => killAtCalls(t, action));
