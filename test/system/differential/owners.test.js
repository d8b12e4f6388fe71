import t from "tap";
import { needsRoot } from "../../fixtures/tree.js";
import { compareScripts } from "./harness.js";

t.test("owners and devices", needsRoot("make them"), async (t) => compareScripts(t, "owners"));
