import t from "tap";
import { transportSuite } from "../fixtures/servers-suite.js";

// Without bulk updates, libsvn fetches each file in a request of its own, several at once.
transportSuite(t, ["http"], { directives: "SVNAllowBulkUpdates Off" });
