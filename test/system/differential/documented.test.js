import * as fs from "node:fs";
import t from "tap";
import { PROJECT } from "../../fixtures/sandbox.js";
import { DIFFERENCES } from "./differences.js";
import { TOLERATED } from "./generator/tolerated.js";

t.test("every difference that the comparison allows is in the manual", async (t) => {
  const page = fs.readFileSync(`${PROJECT}/docs/migrating.md`, "utf8");
  const missing = [...Object.keys(DIFFERENCES), ...TOLERATED.map(({ row }) => row)].filter(
    (name) => !RegExp(`^\\| ${name} +\\|`, "m").test(page),
  );
  t.strictSame(missing, []);
});
