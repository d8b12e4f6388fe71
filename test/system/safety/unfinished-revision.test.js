import t from "tap";
import { userSandbox } from "../../fixtures/ordinary-user.js";

t.test("a user commits and tags after a crash just before a revision counted", async (t) => {
  const { box, asUser } = userSandbox(t);
  const asOwner = (script) => box.must(...asUser, "sh", "-ec", script);
  const leave = (revision) =>
    asOwner(`cd local/db/revprops/0; cp 1 ${revision}; chmod 444 ${revision}`);
  asOwner("mkdir site; echo one > site/file");
  box.ok("save", "site");

  leave(2);
  asOwner("echo two > site/file");
  t.match(box.ok("save", "-m", "second", "site"), /^committed revision\t2 /m);
  leave(3);
  box.with({ cwd: "site" }).ok("tag", "good");
  t.equal(box.read("local/db/current"), "3\n");
  t.equal(box.must("svnlook", "log", "-r2", "local"), "second\n");
  t.equal(box.run("svnadmin", "verify", "-q", "local").status, 0);
});
