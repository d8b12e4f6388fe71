import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import t from "tap";
import { needs, needsNamespace, softroot } from "../../fixtures/machine.js";
import { PROJECT } from "../../fixtures/sandbox.js";
import { directory, file } from "../../fixtures/tree.js";
import { latest, PATIENT, PROMPT, savedPaths, site, startWatcher } from "../../fixtures/watcher.js";

/** Root's local repository is not where an ordinary user's is. */
const repositoryOf = (wc) =>
  /^file:\/\/(.*?\/fsvs\/repository)\//.exec(wc.ok("urls", "dump", "%u"))[1];

const stored = (wc) => wc.root.must("svnadmin", "dump", "-q", repositoryOf(wc));

t.test("a failure is said once, tried again, and gives exit code 2 at the end", async (t) => {
  const wc = site(t);
  const [here, away] = [repositoryOf(wc), `${wc.root.path}/away`];
  let watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  fs.renameSync(here, away);
  wc.chmod("hosts", 0o600);
  await watcher.until(/trying again/, "stderr");
  fs.renameSync(away, here);
  await watcher.until(/Change hosts/);
  t.match(await watcher.stop(), { status: 0, stderr: /is being saved again\n$/ });

  fs.renameSync(here, away);
  watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  const { status, stderr } = await watcher.stop();
  t.equal(status, 2);
  t.equal(stderr.match(/^hint: /gm).length, 1, "two saves failed");
  t.match(stderr, /"fsvs sync-repos.*; stop the watcher first/);
  t.match(stderr, /the last changes to \S+ are not saved\n$/);
});

t.test("a tree that is emptied is not saved, and one that is replaced is followed", async (t) => {
  const wc = site(t);
  let watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  wc.must("cp", "-a", ".", "../copy");
  wc.remove("hosts", "ssh");
  t.match(await watcher.stop(), { status: 2, stderr: "it is suddenly empty" });
  t.equal(latest(wc).revision, 1);

  wc.must("cp", "-a", "../copy/.", ".");
  watcher = await startWatcher(t, wc.root, [...PROMPT, "site"]);
  wc.root.write({ "copy/hosts": "22" });
  watcher.kill("SIGSTOP");
  wc.root.sh("mv site former; mv copy site");
  watcher.kill("SIGCONT");
  await watcher.until(/Change hosts/);
  wc.chmod("ssh/config", 0o600);
  await watcher.until(/Change ssh\/config/);
  t.match(await watcher.stop(), { status: 0 });
});

t.test("a tree is followed when a directory above it is replaced, but no split", async (t) => {
  const root = softroot(t, { "srv/site/hosts": "1", "srv/site/ssh/config": "1" });
  root.ok("save", "srv/site");
  const watcher = await startWatcher(t, root, [...PROMPT, "srv/site"]);
  root.must("cp", "-a", "srv", "copy");
  root.write({ "copy/site/hosts": "22" });
  watcher.kill("SIGSTOP");
  root.sh("mv srv former; mv copy srv");
  watcher.kill("SIGCONT");
  await watcher.until(/Change hosts/);
  root.ok("split", "srv/site/ssh");
  t.match(await watcher.stop(), {
    status: 0,
    stderr: /ssh is not watched any more.*\nhint: .*"fsvs watch /,
  });
});

t.test("an entry that is left out goes with each save, and is named at the end", async (t) => {
  const wc = site(t, { hosts: "1", key: "1", other: "1" });
  wc.ok("prop-set", "fsvs:commit-pipe", "! test -e $FSVS_SOFTROOT/broken && cat", "key");
  wc.ok("prop-set", "fsvs:commit-pipe", "false", "other");
  wc.write({ "../broken": "", key: "22", other: "22" });
  const watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  wc.root.remove("broken");
  wc.chmod("hosts", 0o600);
  await watcher.until(/Change .*key/);
  t.match(await watcher.stop(), { status: 2, stderr: /site\/other is still not saved\n$/ });
});

t.test("an editor's files go through the pipe of the file that is edited", async (t) => {
  const wc = site(t);
  wc.write({ shadow: "private text", ".netrc": "private text" });
  wc.ok("prop-set", "fsvs:commit-pipe", "tr a-z A-Z", "shadow", ".netrc");
  const names = ["shadow.edit", ".shadow.swp", "#shadow#", "shadow~", "shadow+", ".netrc.swp"];
  wc.write(Object.fromEntries(names.map((name) => [name, "private text"])));
  wc.write({ "hosts.edit": "public text" });
  wc.ok("save");
  const dump = stored(wc);
  t.notMatch(dump, "private text");
  t.match(dump, "public text");
  for (const name of names) t.match(dump, `trunk/${name}\n`);
});

t.test("a new working copy inside keeps its files out of the outer one", async (t) => {
  const wc = site(t, { "inner/deep/key": "public" });
  const watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  wc.with({ cwd: "inner" }).ok("urls", "file:///nowhere");
  wc.write({ "inner/deep/key": "private text", other: "" });
  t.match(await watcher.stop(), { status: 0, stderr: "a working copy of its own" });
  t.strictSame(savedPaths(wc), ["other"]);
  t.notMatch(stored(wc), "private text");
});

t.test("a secret keeps its pipe when it is renamed, and a purged file stays out", async (t) => {
  const wc = site(t, { hosts: "1", leak: "purged text" });
  wc.write({ "vault/key": "private text" });
  wc.ok("prop-set", "fsvs:commit-pipe", "tr a-z A-Z", "vault/key");
  const watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  wc.ok("purge", "--yes", "leak");
  fs.renameSync(`${wc.path}/vault`, `${wc.root.path}/outside`);
  await watcher.until(/elete vault/);
  fs.appendFileSync(`${wc.path}/leak`, " again");
  fs.renameSync(`${wc.root.path}/outside`, `${wc.path}/safe`);
  await watcher.until(/Add safe/);
  await watcher.stop();
  t.notMatch(stored(wc), /private text|purged text/);
});

t.test("with overlays, a touched file stays in its layer", async (t) => {
  const wc = site(t);
  const repository = `file://${repositoryOf(wc)}`;
  wc.must("svn", "mkdir", "-q", "-m", "top", `${repository}/top`);
  const base = wc.ok("urls", "dump").trim();
  wc.ok("urls", "load", {
    input: `${base.replace(/prio:\d+/, "prio:9")}\nname:top,prio:1,${repository}/top\n`,
  });
  wc.ok("update");
  const watcher = await startWatcher(t, wc, [...PATIENT, "-ocommit_to=top", "."]);
  fs.utimesSync(`${wc.path}/hosts`, 1, 1);
  wc.write({ own: "" });
  t.match(await watcher.stop(), { status: 0 });
  t.equal(wc.must("svn", "ls", `${repository}/top`), "own\n");
});

t.test("a mount is followed, and its absence deletes nothing", needsNamespace(), async (t) => {
  const wc = site(t, { hosts: "1", mnt: directory() });
  wc.root.write({ "disk/data": "1" });
  const watcher = await startWatcher(t, wc, [...PROMPT, "."], { through: ["unshare", "-rm"] });
  const inside = (...words) =>
    wc.must("nsenter", "-U", "-m", "--preserve-credentials", "-t", String(watcher.pid), ...words);
  inside("mount", "--bind", `${wc.root.path}/disk`, `${wc.path}/mnt`);
  await watcher.until(/Add mnt\/data/);
  wc.root.chmod("disk/data", 0o600);
  await watcher.until(/Change mnt\/data/);
  inside("umount", "--lazy", `${wc.path}/mnt`);
  await watcher.until(/absent-mount/, "stderr");
  t.notMatch((await watcher.stop()).stdout, /elete/);
});

const LIMIT = "/proc/sys/user/max_inotify_watches";
const hasOwnLimits = spawnSync("unshare", ["-r", "sh", "-c", `echo 9 >${LIMIT}`]).status === 0;

t.test(
  "inotify's limit is said once, with the remedy",
  hasOwnLimits ? {} : { skip: "needs a user namespace with limits of its own" },
  async (t) => {
    const wc = site(t, Object.fromEntries([..."abcdefgh"].map((name) => [`${name}/file`, ""])));
    const through = ["unshare", "-r", "sh", "-c", `echo 5 >${LIMIT}; exec "$@"`, "sh"];
    const watcher = await startWatcher(t, wc, [...PATIENT, "."], { through });
    wc.write(Object.fromEntries([..."abcdefgh"].map((name) => [`${name}/file`, "changed"])));
    const { status, stderr } = await watcher.stop();
    t.equal(status, 0);
    t.match(
      stderr,
      /^fsvs: .*limit of watches.*\nhint: .*sysctl fs.inotify.max_user_watches=\d+.*\n$/,
    );
    t.equal(savedPaths(wc).length, 8, "the last save also finds what was not watched");
  },
);

t.test("a second signal ends it while a hook hangs", async (t) => {
  const wc = site(t);
  const watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  wc.root.must("mkfifo", "gate");
  wc.root.write({ "etc/fsvs/hooks/pre-commit": file("cat ../gate; false", { mode: 0o755 }) });
  wc.chmod("hosts", 0o600);
  const gate = await fs.promises.open(`${wc.root.path}/gate`, "w");
  const ended = new Promise((resolve) => watcher.once("exit", (_, signal) => resolve(signal)));
  watcher.kill("SIGINT");
  watcher.kill("SIGTERM");
  t.match(await ended, /SIGINT|SIGTERM/);
  await gate.close();
});

t.test("systemd accepts the units", needs("systemd-analyze"), async (t) => {
  for (const unit of ["fsvs-watch.service", "user/fsvs-watch.service"]) {
    const words = ["systemd-analyze", "verify", "--man=no", `${PROJECT}/etc/systemd/${unit}`];
    const { status, stderr } = softroot(t, {}).run(...words);
    t.equal(status, 0);
    t.notMatch(stderr, "fsvs-watch");
  }
});
