import * as fs from "node:fs";
import t from "tap";
import { hintedCommands } from "../../fixtures/hints.js";
import { messages, objects, softroot } from "../../fixtures/machine.js";
import { sandbox } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";
import {
  latest,
  PATIENT,
  PROMPT,
  savedPaths,
  site,
  startWatcher,
  WITHOUT_FANOTIFY,
} from "../../fixtures/watcher.js";

const hook = (wc, name, script) =>
  wc.root.write({ [`etc/fsvs/hooks/${name}`]: file(script, { mode: 0o755 }) });

for (const [name, through] of [
  ["with the rights of the tests", []],
  ["with inotify", WITHOUT_FANOTIFY],
]) {
  t.test(`each change is saved, also in new and renamed directories, ${name}`, async (t) => {
    const wc = site(t);
    wc.write({ hosts: "changed before the start" });
    const watcher = await startWatcher(t, wc, [...PROMPT, "."], { through });
    t.match(watcher.output.stdout, /^r2 \S+site: Change hosts\nWatching /);

    wc.root.write({ "elsewhere/b/c/caf\xe9": "1" });
    fs.renameSync(`${wc.root.path}/elsewhere`, `${wc.path}/a`);
    await watcher.until(/Add a\//);
    fs.renameSync(`${wc.path}/a`, `${wc.path}/z`);
    await watcher.until(/elete a\//);
    wc.chmod("z/b/c/caf\xe9", 0o600);
    await watcher.until(/Change z\/b\/c\/caf\\xe9 \(mode\)/);
    t.match(await watcher.stop(), { status: 0, stderr: /^$/ });
    t.equal(wc.ok("status"), "");
    t.equal(wc.fsvs("verify").status, 0);
  });

  t.test(`SIGTERM saves what is pending, even after an overflow, ${name}`, async (t) => {
    const wc = site(t);
    wc.ok("ignore", "./*.tmp");
    const watcher = await startWatcher(t, wc, [...PATIENT, "."], { through });
    watcher.kill("SIGSTOP");
    const queue = Number(fs.readFileSync("/proc/sys/fs/inotify/max_queued_events", "utf8"));
    for (let count = 0; count < Math.min(queue, 20_000) + 100; count++)
      fs.closeSync(fs.openSync(`${wc.path}/${count}.tmp`, "w"));
    wc.write({ "ssh/config": "22", "new/file": "" });
    t.match(await watcher.stop(), { status: 0, stderr: /^$/ });
    t.strictSame(savedPaths(wc), ["new/file", "ssh/config"]);
  });
}

t.test("only what raised an event is scanned, and status does not rely on it", async (t) => {
  const wc = site(t);
  fs.linkSync(`${wc.path}/hosts`, `${wc.root.path}/other-name`);
  const watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  wc.root.write({ "other-name": "unseen" });
  wc.write({ "ssh/config": "22" });
  await watcher.stop();
  t.strictSame(savedPaths(wc), ["ssh/config"]);
  t.match(wc.ok("status"), /^\S+ +6 {2}hosts\n$/);
});

t.test("ignored paths and fsvs's own files wake no save, unless versioned", async (t) => {
  const box = sandbox(t);
  const wc = box.with({ env: { FSVS_SOFTROOT: box.path } });
  wc.write({ "kept.log": "1", "cache/old": "", "tmp/.keep": "" });
  wc.ok("save");
  wc.ok("unversion", "cache");
  wc.ok("ignore", "./*.log", "./cache", "./tmp/*");
  wc.ok("save");
  wc.write({ "conf/hooks/pre-commit": file("echo pre-commit ran", { mode: 0o755 }) });
  const runs = ({ stderr }) => stderr.match(/pre-commit ran/g).length;

  let watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  wc.write({ "new.log": "", "cache/a/b": "" });
  t.equal(runs(await watcher.stop()), 1, "only the save at the start");

  watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  wc.write({ "kept.log": "22", "new.log": "22" });
  t.equal(runs(await watcher.stop()), 2);
  t.strictSame(savedPaths(wc), ["kept.log"]);
});

t.test("new patterns and marks take effect with no restart", async (t) => {
  const wc = site(t);
  wc.ok("ignore", "./one", "./two");
  wc.write({ "one/a": "1", "two/a": "1" });
  const watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  wc.ok("ignore", "load", { input: "./two\n" });
  await watcher.until(/Add one\//);
  wc.ok("add", "two");
  await watcher.until(/Add two\//);
  wc.chmod("two/a", 0o600);
  await watcher.until(/Change two\/a/);
  t.match(await watcher.stop(), { status: 0 });
});

t.test("what hooks write is saved, and wakes no endless saves", async (t) => {
  const wc = site(t);
  hook(wc, "pre-commit", "echo before >>listing");
  hook(wc, "post-commit", "echo after >>journal");
  const watcher = await startWatcher(t, wc, [...PROMPT, "--max-wait=9999", "."], {
    through: WITHOUT_FANOTIFY,
  });
  await watcher.until(/^r3 .*journal/m);
  wc.chmod("hosts", 0o600);
  t.match(await watcher.until(/^r4 .*/m), "hosts (mode), journal, listing");
  t.match(await watcher.stop(), { status: 0 });

  hook(wc, "post-commit", "");
  const again = await startWatcher(t, wc, [...PATIENT, "."]);
  const { revision } = latest(wc);
  await again.stop();
  t.equal(latest(wc).revision, revision, "the pre-commit hook left nothing pending");
});

t.test("an edit that twice falls into the alert is saved all the same", async (t) => {
  const wc = site(t);
  // With inotify, the watcher cannot tell these two writes from those of another program.
  const alert = "--alert=n=$FSVS_TARGET_REVISION; test $n -gt 3 || echo $n >>hosts";
  wc.write({ hosts: "22" });
  const words = [...PROMPT, "--max-wait=0.1", alert, "."];
  const watcher = await startWatcher(t, wc, words, { through: WITHOUT_FANOTIFY });
  await watcher.until(/^r4 .*hosts/m);
  t.equal(wc.ok("cat", "hosts"), "222\n3\n");
  await watcher.stop();
});

t.test("--alert and --json give each revision as log does", async (t) => {
  const wc = site(t);
  wc.write({ hosts: "22" });
  const alert = '--alert=cat >>../alerts; test "$FSVS_TARGET_REVISION" = 2';
  const folder = wc.with({ env: { SUDO_USER: "starter" } });
  const watcher = await startWatcher(t, folder, [...PATIENT, "--json", alert, "."], {
    isReady: /\n/,
  });
  wc.write({ "$(reboot)": "" });
  const { status, stdout, stderr } = await watcher.stop();
  const logged = objects(wc.ok("log", "-v", "--json", "-r2:3"));
  t.strictSame(
    objects(stdout),
    logged.map((revision) => ({ ...revision, working_copy: wc.path })),
  );
  t.equal(wc.root.read("alerts"), stdout);
  t.notMatch(stdout, "starter", "whoever started the watcher is not named");
  t.equal(status, 0);
  t.equal(
    stderr,
    "fsvs: the alert for revision 3 was not sent: its command failed with exit code 1\n",
  );
});

t.test("a mirror is updated", async (t) => {
  const box = sandbox(t);
  const wc = box.folder("wc", { hosts: "1" });
  wc.ok("save");
  wc.ok("mirror", "add", `${box.path}/mirror`);
  const watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  wc.chmod("hosts", 0o600);
  await watcher.until(/Change hosts/);
  await watcher.stop();
  t.equal(box.must("svnlook", "youngest", "mirror"), "2\n");
});

t.test("a package run is waited for, and stays one revision", async (t) => {
  const wc = site(t);
  wc.root.write({ "var/lib/pacman/db.lck": "" });
  wc.write({ first: "" });
  let watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  t.match(await watcher.stop(), { status: 0, stderr: "a package manager is at work" });

  watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  wc.write({ second: "" });
  t.equal(latest(wc).revision, 1);
  wc.root.remove("var/lib/pacman/db.lck");
  t.match(await watcher.until(/^r2 .*/m), /Add first\b.*, second/);
  await watcher.stop();
});

t.test("a rollback is saved once, and whole", async (t) => {
  const wc = site(t);
  wc.write({ hosts: "22", "ssh/config": "22" });
  const watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  wc.ok("revert", "-r1", "-R", ".");
  await watcher.until(/^r3 /m);
  t.match(await watcher.stop(), { status: 0, stderr: /^$/ });
  t.equal(latest(wc).revision, 3);
  t.strictSame(savedPaths(wc), ["hosts", "ssh/config"]);
});

t.test("a restless file is named once, and the hint leaves it out", async (t) => {
  const wc = site(t, { "state[1]": "" });
  // As with encrypt, an earlier pattern takes the file.
  wc.ok("ignore", "take,./state*");
  const watcher = await startWatcher(t, wc, [...PROMPT, "."]);
  for (let save = 1; save <= 11; save++) {
    fs.utimesSync(`${wc.path}/state[1]`, save, save);
    await watcher.until(/Change state/);
  }
  const { stderr } = await watcher.stop();
  t.equal(stderr.match(/changes all the time/g).length, 1);
  for (const words of hintedCommands(stderr)) wc.sh(`fsvs ${words.join(" ")}`);
  wc.ok("save");
  wc.write({ "state[1]": "again" });
  t.equal(wc.ok("status"), "");
});

t.test("without arguments it watches what autosave lists, or a part of it", async (t) => {
  const root = softroot(t, { "etc/hosts": "1", "srv/www/a": "1", "srv/data/b": "1" });
  t.match(root.fails("watch"), "there is nothing to watch");
  root.ok("save", "etc");
  root.ok("save", "srv");
  root.write({ "etc/fsvs/autosave": "/srv/www\n/gone\n" });
  const watcher = await startWatcher(t, root, PATIENT, { isReady: /Watching[^]*Watching/ });
  root.write({ "etc/hosts": "22", "srv/www/a": "22", "srv/data/b": "22" });
  t.match(await watcher.stop(), { status: 2, stderr: /^fsvs: \S+gone does not exist\n$/ });
  t.match(messages(root, "etc")[0], "Change hosts");
  t.match(root.ok("status", "srv"), /^\S+ +2 {2}srv\/data\/b\n$/);
});

t.test("a second watcher, a plain directory and bad input are refused", async (t) => {
  const wc = site(t);
  const watcher = await startWatcher(t, wc, [...PATIENT, ".", "ssh", "."]);
  t.match(wc.fails("watch", "ssh"), "another fsvs is watching");
  t.match(wc.fails("watch", ".."), /no working copy holds it\nhint: .*"fsvs save /);
  t.match(wc.fails("watch", "hosts"), "is not a directory");
  t.match(wc.fails("watch", "--quiet-time=soon", "."), "a number of seconds");
  t.match(wc.fails("watch", "--max-wait=0", "."), "above 0");
  t.match(wc.fails("watch", "--alert=", "."), "needs a command");
  t.match(wc.fails("watch", "-mtext", "."), "its own log messages");
  t.equal((await watcher.stop()).stdout.match(/Watching/g).length, 1);
});

t.test("--max-wait saves a tree that is not quiet for long enough", async (t) => {
  const wc = site(t);
  const watcher = await startWatcher(t, wc, [...PATIENT, "--max-wait=0.02", "."]);
  wc.chmod("hosts", 0o600);
  t.match(await watcher.until(/^r2 .*/m), "Change hosts");
  await watcher.stop();
});
