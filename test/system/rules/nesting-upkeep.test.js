// What purge, prune, mirrors and restores do after a split or a join.
import t from "tap";
import { softroot } from "../../fixtures/machine.js";
import { mirrored } from "../../fixtures/mirrors.js";
import { isStored, nested } from "../../fixtures/nesting.js";
import { directory } from "../../fixtures/tree.js";

t.test("purge and prune know of the history before a split", async (t) => {
  const { outer, inner } = nested(t, { "etc/key": "SECRET\n" });
  inner.remove("key");
  outer.ok("save");
  outer.ok("split", "etc");
  inner.ok("purge", "--yes", "key");
  t.notOk(isStored(outer, "SECRET"));
  const { stdout, stderr } = outer.fsvs("prune", "--yes", "--before", "3");
  t.match(stdout + stderr, `${inner.path} was once stored there, and loses those revisions too.`);
  t.match(outer.ok("join", "etc"), "from revision 4");
});

t.test("a machine that is lost right after a join comes back joined", async (t) => {
  const lost = softroot(t, { "etc/hosts": "one\n", "var/lib/fsvs": directory() });
  lost.ok("save", "--ignore", "./*.tmp", "etc");
  lost.ok("save");
  t.match(lost.fsvs("join", "etc").stderr, "to store them too");
  const { path } = lost.box.folder("new");
  const disk = lost.with({ cwd: "../new", env: { FSVS_SOFTROOT: path } });
  const restore = ["checkout", "--machine", ".", `${lost.path}/var/lib/fsvs/repository`];
  t.match(disk.fsvs(...restore), { status: 0, stderr: "/etc was joined to /" });
  t.equal(disk.must("ls", "etc/fsvs").match(/[0-9a-f]{32}/g).length, 1);
  t.match(disk.ok("ignore", "dump"), "./etc/*.tmp");
});

t.test("listing tags leaves the mirrors alone", async (t) => {
  const wc = mirrored(t);
  wc.ok("tag", "-o", "update_mirrors=no", "first");
  t.equal(wc.ok("tag", wc.path), "first\t1\n");
  t.equal(wc.box.read("disk/copy/db/current"), "1\n");
});
