import { once } from "node:events";
import t from "tap";
import { withFault } from "../../fixtures/faults.js";
import { workingCopy } from "../../fixtures/sandbox.js";

async function saying(child, text) {
  while (!child.output.stderr.includes(text)) await once(child.stderr, "data");
  return child;
}

/** Starts a commit of `first` that stops halfway, until the returned function is called. */
async function pausedCommit(t, wc) {
  wc.box.must("mkfifo", "resume");
  const action = "echo paused >&2; cat ../resume";
  const commit = withFault(wc, { action, path: "repository/*" }).start("ci", "-m", "1", "first");
  await saying(commit, "paused");
  return () => {
    wc.box.sh(": > resume");
    return commit.done;
  };
}

t.test("a second writer waits and says so, and a reader does not wait", async (t) => {
  const wc = workingCopy(t, { first: "1", second: "1" });
  wc.write({ first: "22", second: "22" });
  const resume = await pausedCommit(t, wc);
  const [second, impatient] = [wc.start("commit", "-m", "2"), wc.start("update")];
  await saying(second, `waiting for another fsvs to release the lock on ${wc.path}\n`);

  (await saying(impatient, "waiting")).kill("SIGINT");
  t.equal((await impatient.done).signal, "SIGINT");
  t.match(wc.fsvs("update", "-o", "lock_timeout=0"), { status: 2, stderr: /holds the lock/ });
  t.match(wc.fsvs("status"), { status: 0, stdout: /first\n.*second\n/ });

  t.match(await resume(), { status: 0, stdout: /first\ncommitted revision\t3 / });
  t.match(await second.done, { status: 0, stdout: /trunk\n.* second\ncommitted revision\t4 / });
  t.equal(wc.ok("status"), "");
});

t.test("a child that outlives a killed writer does not keep the lock", async (t) => {
  const wc = workingCopy(t, { file: "text" });
  const pipe = "sleep 600 <&- >&- 2>&- & echo $! > ../pid; kill -9 $PPID";
  wc.ok("prop-set", "fsvs:commit-pipe", pipe, "file");
  t.equal(wc.fsvs("commit", "-m", "killed").signal, "SIGKILL");
  const next = wc.fsvs("prop-del", "-o", "lock_timeout=0", "fsvs:commit-pipe", "file");
  process.kill(Number(wc.box.read("pid")));
  t.strictSame([next.status, next.stderr], [0, ""]);
});
