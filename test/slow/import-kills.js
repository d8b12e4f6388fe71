// Kills an import before each call that publishes something, and runs it again.
import t from "tap";
import { callsOf, runWithFault } from "../fixtures/faults.js";
import { etckeeperTree, importOutcome } from "../fixtures/git-history.js";
import { file } from "../fixtures/tree.js";

const IMPORT = ["import", "--from", "etckeeper"];

t.test("wherever an import is killed, a second run gives the same result", async (t) => {
  const tree = etckeeperTree(t, { a: "one", "d/b": file("moves", { mode: 0o600 }) });
  tree.record("First", { author: "admin" });
  tree.git("tag", "v1");
  tree.sh("echo two >a; mv d e");
  tree.record("Second", { author: "operator" });
  const calls = callsOf(tree, { calls: "rename" }, ...IMPORT);
  const wanted = importOutcome(tree);
  t.equal(wanted.status, "");
  for (const [index, call] of calls.entries()) {
    tree.box.sh("rm -rf local waa/* conf/*");
    t.equal(runWithFault(tree, { calls: "rename", at: index + 1 }, ...IMPORT).signal, "SIGKILL");
    tree.import();
    t.strictSame(importOutcome(tree), wanted, call);
  }
});
