import t from "tap";
import { compareScripts } from "./harness.js";

compareScripts(t, "status", "command-line", "listings");
