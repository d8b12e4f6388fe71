import t from "tap";
import { compareScripts } from "./harness.js";

compareScripts(t, "update", "overlay", "foreign");
