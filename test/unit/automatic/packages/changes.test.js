import t from "tap";
import { source } from "../../../fixtures/source.js";

t.test("the message names packages and versions", async (t) => {
  const { packageMessage } = await source("automatic/packages/changes.ts");
  const before = "a 1 installed\nb 1 installed\nc 1 installed\nd 1 config-files\ne 1 installed\n";
  const after =
    "a 1 installed\nb 2 installed\nc 1 config-files\ne 2 half-configured\nf 3 installed\n";
  t.equal(packageMessage("apt", before, before), undefined);
  t.strictSame(packageMessage("apt", before, after).split("\n"), [
    "apt: install 1 package; change 2 packages; remove 1 package; purge 1 package",
    "",
    "change b 1 -> 2",
    "remove c 1",
    "purge d 1",
    "change e 1 -> 2 (half-configured)",
    "install f 3",
  ]);
  t.equal(packageMessage("dnf", "k 1\nk 2\n", "k 3\nk 2\n"), "dnf: change k 1 2 -> 2 3");
});
