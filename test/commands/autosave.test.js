import { once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:net";
import t from "tap";
import { messages, needs, softroot } from "../fixtures/machine.js";
import { PROJECT, sandbox } from "../fixtures/sandbox.js";
import { directory, file } from "../fixtures/tree.js";

const SILENCE = { status: 0, signal: null, stdout: "", stderr: "" };
const CRON = `${PROJECT}/etc/cron.daily/fsvs`;

function system(t, literal = {}) {
  const root = softroot(t, { "etc/hosts": "1", "var/lib/dpkg/status": "", ...literal });
  root.ok("save", "etc");
  root.write({ "etc/hosts": "22" });
  return root;
}

t.test("the cron script saves /etc and the listed directories, silently", async (t) => {
  const root = softroot(t, { "etc/hosts": "1", "srv/my site/a": "1" });
  // The script leaves the work to this machine's timer if that is active.
  root.box.write({ "bin/systemctl": file("#!/bin/sh\nexit 3\n", { mode: 0o755 }) });
  t.strictSame(root.run(CRON), SILENCE);
  t.strictSame(fs.readdirSync(root.path), ["etc", "srv"], "nothing starts by itself");

  root.write({ "etc/fsvs/autosave": "\xef\xbb\xbf# Sites\r\n\r\n /srv/my site/ \r\n" });
  root.ok("save", "srv/my site");
  root.ok("save", "etc");
  root.write({ "etc/hosts": "2", "srv/my site/b": "" });
  t.strictSame(root.run(CRON), SILENCE);
  t.equal(messages(root, "etc")[0], "Change hosts");
  t.equal(messages(root, "srv/my site")[0], "Add b");

  root.write({ "etc/fsvs/autosave": "!/etc/\n", "etc/hosts": "3" });
  t.strictSame(root.run(CRON), SILENCE);
  t.equal(messages(root, "etc").length, 2);
});

t.test("one directory that fails does not keep the others from being saved", async (t) => {
  const root = system(t, {
    "etc/fsvs/autosave": "!/etc\n/gone\n/srv\n/etc/ssh\n",
    srv: directory(),
  });
  root.write({ "etc/ssh/config": "" });
  t.match(root.fails("autosave"), /^fsvs: \/gone is not saved.*\nfsvs: \/srv .*not a working copy/);
  t.equal(messages(root, "etc")[0], "Add ssh/");

  root.write({ "etc/fsvs/autosave": "/srv\nrelative\n" });
  t.match(root.fails("autosave"), 'autosave, line 2: "relative" is not an absolute path');
  t.match(root.fsvs("autosave", "before", "apt"), { status: 0, stderr: "line 2" });
  t.match(root.fails("autosave", "during", "apt"), "neither before nor after");
  t.match(root.fails("autosave", "before", "npm"), "use one of: apt, dnf, pacman");
  t.match(root.fails("autosave", "--time-limit=soon"), "a number of seconds");
});

t.test("the daily save gives way to a package run, even one that starts later", async (t) => {
  const root = system(t, { "var/lib/pacman": directory() });
  const lock = `${root.path}/var/lib/pacman/db.lck`;
  const gaveWay = { status: 0, stderr: "a package manager is at work" };
  fs.writeFileSync(lock, "");
  t.match(root.fsvs("autosave"), gaveWay);

  fs.rmSync(lock);
  root.ok("prop-set", "fsvs:commit-pipe", `touch '${lock}'; cat`, "etc/hosts");
  t.match(root.fsvs("autosave"), gaveWay);
  t.equal(messages(root, "etc").length, 1);

  fs.rmSync(lock);
  root.ok("prop-del", "fsvs:commit-pipe", "etc/hosts");
  root.ok("autosave");
  t.equal(messages(root, "etc").length, 2);
});

t.test("a held lock or a hanging hook only warns a package run", needs("flock"), async (t) => {
  const root = system(t);
  const notSaved = (cause) => ({ status: 0, stderr: new RegExp(`${cause}`, "s") });
  const lock = root.must("find", "var/spool/fsvs", "-name", "lock").trim();
  t.match(
    root.run("flock", lock, "fsvs", "autosave", "-olock_timeout=1", "before", "apt"),
    notSaved("holds the lock.*/etc is not saved before this run of apt"),
  );
  root.write({ "etc/fsvs/hooks/pre-commit": file("sleep 600", { mode: 0o755 }) });
  t.match(
    root.fsvs("autosave", "--time-limit=1", "after", "apt"),
    notSaved("/etc is not saved after this run of apt.* within 1 seconds"),
  );
  t.equal(messages(root, "etc").length, 1);
});

t.test("so does a server that never answers", async (t) => {
  const server = createServer((socket) => socket.on("error", () => {}).resume());
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.teardown(() => server.close());
  const root = softroot(t, { "etc/hosts": "1" });
  root.with({ cwd: "etc" }).ok("urls", `svn://127.0.0.1:${server.address().port}/etc`);
  const { status, stderr } = await root.start("autosave", "-otimeout=1", "before", "apt").done;
  t.equal(status, 0);
  t.match(stderr, "/etc is not saved before this run of apt: the save failed with exit code 2");
});

t.test("systemd accepts the units", needs("systemd-analyze"), async (t) => {
  const units = ["service", "timer"].map((kind) => `${PROJECT}/etc/systemd/fsvs-autosave.${kind}`);
  const { status, stderr } = softroot(t, {}).run("systemd-analyze", "verify", "--man=no", ...units);
  t.equal(status, 0);
  t.notMatch(stderr, "fsvs-autosave");
});

t.test("shellcheck and run-parts accept the cron script", needs("shellcheck"), async (t) => {
  const root = softroot(t, {});
  t.equal(root.must("shellcheck", CRON), "");
  t.equal(root.must("run-parts", "--test", `${PROJECT}/etc/cron.daily`), `${CRON}\n`);
});

t.test("an old lock of pacman counts only while a process holds it", async (t) => {
  const root = sandbox(t).folder("root", { "etc/hosts": "one", "var/lib/pacman/db.lck": "" });
  const system = root.with({ env: { FSVS_SOFTROOT: root.path } });
  const lock = `${root.path}/var/lib/pacman/db.lck`;
  fs.utimesSync(lock, 1e9, 1e9);
  system.ok("save", "etc");
  system.write({ "etc/hosts": "three" });

  const held = fs.openSync(lock, "r");
  t.match(system.fsvs("autosave"), { status: 0, stderr: "a package manager is at work" });
  fs.closeSync(held);
  system.ok("autosave");
  t.equal(system.ok("status", "etc/hosts"), "");
});
