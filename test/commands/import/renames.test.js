import t from "tap";
import { gitTree } from "../../fixtures/git-history.js";
import { objects } from "../../fixtures/machine.js";

t.test("grep --glob sees a file leave and return by a rename", async (t) => {
  const tree = gitTree(t, { "a.conf": "PermitRootLogin no\n" });
  tree.record("First");
  tree.sh("mv a.conf a.disabled");
  tree.record("Disable");
  tree.sh("mv a.disabled a.conf");
  tree.record("Enable");
  tree.import();
  const found = objects(tree.ok("grep", "--all-revisions", "--json", "--glob", "*.conf", "Permit"));
  t.strictSame(
    found.map(({ revision, action, path }) => `${revision} ${action} ${path}`),
    ["3 added a.conf", "2 removed a.conf", "1 added a.conf"],
  );
});
