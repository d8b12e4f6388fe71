import t from "tap";
import { compareScripts } from "./harness.js";

compareScripts(t, "commit", "marks", "copies");
