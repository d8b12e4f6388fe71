import t from "tap";
import { transportSuite } from "../../fixtures/servers-suite.js";

// The two schemes differ only in the program that starts, so they take turns.
transportSuite(t, ["svn+ssh", "svn+pipe"]);
