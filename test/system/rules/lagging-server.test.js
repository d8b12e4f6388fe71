// Rule 1: what a server does not show yet may still have landed.
import * as fs from "node:fs";
import t from "tap";
import { isClean } from "../../fixtures/accidents.js";
import { servedCopy } from "../../fixtures/servers.js";

t.test("a commit that was cut off is recognised once a lagging server shows it", async (t) => {
  const wc = await servedCopy(t, "svn+test", { f: "one\n" });
  wc.box.sh("cp -a repository lagging");
  // The hook's parent is the server, so the commit lands and its answer is lost.
  wc.server.hook("post-commit", "kill -9 $PPID");
  wc.write({ f: "two\n" });
  wc.fails("commit", "-m", "cut off");
  fs.rmSync(`${wc.box.path}/repository/hooks/post-commit`);
  wc.box.sh("mv repository master; mv lagging repository");
  wc.ok("update");
  wc.write({ f: "three\n" });
  wc.box.sh("rm -rf repository; mv master repository");
  t.match(wc.fsvs("update").stderr, "had reached the repository as revision 3");
  t.same(wc.tree(), { f: "three\n" }, "it does not conflict with itself");
  t.equal(wc.commit(), 4);
  t.ok(isClean(wc));
});
