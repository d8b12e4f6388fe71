// A split leaves the directory's old state in the outer URL, which a restore must not write.
import t from "tap";
import { softroot } from "../../fixtures/machine.js";

t.test("a machine that is restored after a split is up to date", async (t) => {
  const root = softroot(t, { "etc/hosts": "hosts", "srv/www/gone": "old", "srv/www/index": "old" });
  const { box } = root;
  const lost = root.with({ env: { FSVS_LOCAL_REPO: `${box.path}/history` } });
  lost.ok("save", ".");
  lost.ok("split", "srv/www");
  lost.sh("rm srv/www/gone; printf new >srv/www/index");
  lost.ok("save", "srv/www");
  lost.ok("save", ".");

  const disk = lost.with({ cwd: "../new", env: { FSVS_SOFTROOT: box.folder("new").path } });
  disk.with({ env: { FSVS_SOFTROOT: "" } }).ok("checkout", "--machine", ".", "../history");
  t.equal(disk.must("ls", "srv/www") + disk.read("srv/www/index"), "index\nnew");
  t.notMatch(disk.ok("remote-status"), "srv");
  disk.write({ "etc/hosts": "edited" });
  t.match(disk.fsvs("save", "."), { status: 0, stderr: /^$/ });
  t.match(disk.fsvs("split", "etc"), { status: 0 });

  disk.ok("forget", "srv/www");
  disk.ok("add", "srv/www");
  disk.ok("save", ".");
  const url = disk.ok("urls", "dump", "%u");
  t.equal(
    box.must("svn", "ls", `${url}/srv/www`) + box.must("svn", "cat", `${url}/srv/www/index`),
    "index\nnew",
  );
});
