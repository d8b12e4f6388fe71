import * as fs from "node:fs";
import t from "tap";
import { objects, softroot } from "../../fixtures/machine.js";
import { file } from "../../fixtures/tree.js";
import {
  latest,
  needsFanotify,
  PATIENT,
  PROMPT,
  startWatcher,
  WITHOUT_FANOTIFY,
} from "../../fixtures/watcher.js";

const NO_LOGIN = 4294967295;
/** No account has this id, so it is recorded as a number. */
const STRANGER = 54321;

function etc(t) {
  const literal = { "etc/hosts": "1", "etc/ssh/sshd_config": "1", "etc/old/a": "1" };
  const wc = softroot(t, literal).with({ cwd: "etc" });
  wc.ok("save");
  return wc;
}

/** Runs a script in a shell that has a name and a login user, and lives until the test ends. */
async function session(t, wc, program, login, script) {
  const setUp = `echo ${login} >/proc/self/loginuid; printf %s "$0" >/proc/self/comm`;
  const shell = wc
    .with({ program: "bash", env: { TOKEN: "secret-variable" } })
    .start("-ec", `${setUp}; ${script}; echo; kill -STOP $$`, program, "secret-argument");
  t.teardown(() => shell.kill("SIGKILL") && shell.done);
  await new Promise((resolve) => shell.stdout.once("data", resolve));
}

const changersIn = ({ paths }) =>
  Object.fromEntries(
    paths.flatMap(({ path, changed_by }) => (changed_by ? [[path, changed_by]] : [])),
  );

t.test("the program and the login user are recorded, and no more", needsFanotify(), async (t) => {
  const wc = etc(t);
  const watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  // As after sudo, the process runs as root, and somebody else has logged in.
  await session(t, wc, "vim", STRANGER, "echo 2 >ssh/sshd_config");
  await watcher.stop();

  const revision = latest(wc);
  t.equal(revision.message, `Change ssh/sshd_config (vim, by ${STRANGER})`);
  t.strictSame(changersIn(revision), {
    "ssh/sshd_config": [{ program: "vim", user: String(STRANGER) }],
  });
  for (const words of [["log", "-v"], ["show"], ["history", "ssh/sshd_config"]])
    t.match(wc.ok(...words), `(vim, by ${STRANGER})`, words[0]);
  t.match(wc.ok("blame", "ssh/sshd_config"), String(STRANGER));
  t.strictSame(
    objects(wc.ok("log", "--json", `--author=${STRANGER}`)).map((it) => it.revision),
    [2],
  );
  t.notMatch(wc.must("svnadmin", "dump", "-q", "../var/lib/fsvs/repository"), "secret-");
});

t.test("each path has its own changers, and a service has no user", needsFanotify(), async (t) => {
  const wc = etc(t);
  const watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  await session(t, wc, "nano", 0, "echo 2 >hosts");
  await session(t, wc, "a), by bob\n", NO_LOGIN, "echo 3 >hosts; echo 3 >old/a");
  await watcher.stop();

  const service = { program: "a), by bob\n", user: null };
  const revision = latest(wc);
  t.strictSame(changersIn(revision), {
    hosts: [{ program: "nano", user: "root" }, service],
    "old/a": [service],
  });
  t.match(revision.message, 'hosts (nano, by root; "a), by bob\\x0a")');
});

t.test("a process that ended too soon is unknown", needsFanotify(), async (t) => {
  const wc = etc(t);
  const watcher = await startWatcher(t, wc, [...PATIENT, "."]);
  watcher.kill("SIGSTOP");
  const tasks = `/proc/${watcher.pid}/task`;
  const isStopped = (id) => /\) T /.test(fs.readFileSync(`${tasks}/${id}/stat`, "latin1"));
  while (!fs.readdirSync(tasks).every(isStopped)) await new Promise((go) => setTimeout(go, 5));
  wc.must("mv", "old", "new");
  await watcher.stop();

  const unknown = [{ program: null, user: null }];
  t.equal(latest(wc).message, "Add new/; delete old/ (unknown)");
  t.strictSame(changersIn(latest(wc)), { new: unknown, "new/a": unknown, old: unknown });
});

t.test("a left-out change keeps its changer; a hook has no user", needsFanotify(), async (t) => {
  const wc = etc(t);
  wc.ok("prop-set", "fsvs:commit-pipe", "! test -e $FSVS_SOFTROOT/broken && cat", "hosts");
  wc.write({ "fsvs/hooks/pre-commit": file("test -e list || echo >list", { mode: 0o755 }) });
  const through = ["sh", "-c", `echo ${STRANGER} >/proc/self/loginuid; exec "$@"`, "sh"];
  const watcher = await startWatcher(t, wc, [...PROMPT, "."], { through });
  t.match(watcher.output.stdout, /^r2 /);
  t.notMatch(watcher.output.stdout, `by ${STRANGER}`, "who only started the watcher");
  wc.write({ "../broken": "" });
  await session(t, wc, "vim", STRANGER, "echo 2 >>hosts");
  await watcher.until(/failed with exit code/, "stderr");
  await session(t, wc, "nano", 0, "echo 3 >>hosts; echo 3 >>old/a");
  await watcher.until(/Change old\/a/);
  wc.remove("../broken");
  t.match(await watcher.stop(), { status: 0 });
  t.equal(latest(wc).message, `Change hosts (vim, by ${STRANGER}; nano, by root)`);
});

t.test("inotify records nobody", async (t) => {
  const wc = etc(t);
  const watcher = await startWatcher(t, wc, [...PATIENT, "."], { through: WITHOUT_FANOTIFY });
  wc.write({ hosts: "2" });
  t.match((await watcher.stop()).stdout, "but not who changes it");
  t.equal(latest(wc).message, "Change hosts");
  t.strictSame(changersIn(latest(wc)), {});
});
