import t from "tap";
import { transportSuite } from "../../fixtures/servers-suite.js";

transportSuite(t, ["file"]);
