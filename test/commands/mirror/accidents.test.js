// Mirrors together with restores, purges, other repositories and open folders.
import t from "tap";
import { hintedCommands } from "../../fixtures/hints.js";
import { needsNamespace } from "../../fixtures/machine.js";
import { createForMirror, mirrored, saveChange, saved } from "../../fixtures/mirrors.js";
import { dumpOf } from "../../fixtures/repository.js";
import { FSVS } from "../../fixtures/sandbox.js";

t.test("a purge is told from another that a restore has undone", async (t) => {
  const wc = mirrored(t, { first: "hunter1", second: "hunter2" });
  const { box } = wc;
  const url = `file://${box.path}/remote`;
  wc.ok("purge", "--yes", "first");
  createForMirror(box, "remote");
  box.sh("chmod 775 remote");
  wc.ok("mirror", "add", url);
  t.equal(box.stat("remote").mode & 0o777, 0o770, "others cannot read a file:// mirror");

  box.remove("local");
  t.match(wc.fsvs("mirror", "restore", wc.mirror), {
    status: 0,
    stderr: "is from before a purge or a prune, so it brings back what that erased",
  });
  box.sh("cp -a disk/copy local/.fsvs-tmp-0000000000000000-0");
  t.match(wc.fsvs("purge", "--yes", "second").stderr, `${url} still holds the old history`);
  t.equal(box.run("grep", "-r", "hunter2", "local").status, 1, "nor in what a killed restore left");
  t.match(wc.fails("mirror"), `${url} is not updated: it holds the history from before a purge`);
});

t.test("the hints after a rollback lead to the mirror that has most", async (t) => {
  const wc = mirrored(t);
  const { box } = wc;
  box.sh(`cp -a local backup; cp -a disk/copy newer; chmod 755 newer; mv disk unplugged
    echo ${box.path}/newer >>conf/mirrors`);
  saveChange(wc, "2");
  t.equal(box.stat("newer").mode & 0o777, 0o750, "an update closes the folder again");
  const history = dumpOf(box, "local");
  const restore = ["mirror", "restore", `${box.path}/newer`];

  box.sh("rm -rf local; mv backup local; mv unplugged disk");
  t.strictSame(hintedCommands(wc.fails("save")), [restore, ["sync-repos"]]);
  box.sh("rm -r local/locks; : >local/db/current");
  t.match(wc.fails("mirror"), /cannot read the local repository .*\nhint: .* mirror restore/);
  t.strictSame(hintedCommands(wc.fsvs("mirror", "restore", "--yes", wc.mirror).stderr), [restore]);
  wc.ok(...restore);
  t.equal(dumpOf(box, "local"), history);
});

t.test("no mirror seems to hold what it does not get", needsNamespace(), async (t) => {
  const wc = saved(t);
  const { box } = wc;
  const other = box.folder("other");
  const url = `file://${box.path}/own/trunk`;
  other.ok("urls", url);
  const onDisk = ["-rm", "sh", "-c", 'mount -t tmpfs none ../disk && exec "$@"', "sh", FSVS];
  const add = ["mirror", "add", "-o", `local_repo=${box.path}/local`, "../disk/copy"];
  const { stderr } = wc.run("unshare", ...onDisk, ...add);
  t.strictSame(stderr.match(/no mirror gets.*/g), [
    `no mirror gets the history of ${other.path}, which goes to ${url}`,
  ]);
  t.match(stderr, `set local_repo=${box.path}/local in ${box.path}/conf/config`);
  const unaware = wc.with({ env: { FSVS_LOCAL_REPO: `${box.path}/default` } });
  t.match(saveChange(unaware, "2"), /is not updated: there is no local repository.*\n.*local_repo/);

  const refusal = wc.fails(...add, "--replace", "--yes");
  t.match(refusal, `nothing is mounted at ${box.path}/disk, where its disk was`);
  t.equal(box.sh("ls -A disk"), "", "nothing is started below an absent disk");
});
