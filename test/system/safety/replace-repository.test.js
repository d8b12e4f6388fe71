import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import t from "tap";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { file, needsRoot } from "../../fixtures/tree.js";
import {
  dumpOf,
  filesAt,
  filesHolding,
  storeUncompressed,
  until,
} from "../../fixtures/repository.js";

const SECRET = "-----BEGIN KEY----- 4f9a1c";

/** Makes each commit stop in its hook until the file "go" exists. */
function holdCommits(box) {
  const script = `#!/bin/sh\ncd '${box.path}'; /bin/touch held; until [ -e go -o ! -e held ]; do /bin/sleep 0.05; done\n`;
  box.write({ "repository/hooks/pre-commit": file(script, { mode: 0o755 }) });
  return () => until(() => fs.existsSync(`${box.path}/held`));
}

t.test("a commit that is under way is waited for, and its copy of the key goes", async (t) => {
  const wc = workingCopy(t, { key: SECRET });
  const other = wc.box.checkout("other", wc.url);
  const isHeld = holdCommits(wc.box);
  other.write({ copy: SECRET, news: "n" });
  other.ok("copy", "key", "copy");
  const commit = other.start("commit", "-m", "meanwhile");
  await isHeld();
  const purge = wc.start("purge", "--yes", "key");
  await until(() => purge.output.stderr.includes("another fsvs is using"));
  wc.box.sh("echo corrected > log; svnadmin setlog --bypass-hooks -r2 repository log; touch go");

  t.match(await commit.done, { status: 0 });
  t.match(await purge.done, { status: 0 });
  t.match(dumpOf(wc.box), /corrected.*meanwhile/s);
  t.strictSame(filesAt(wc.box, 3), ["trunk/news"]);
  t.equal(other.ok("list"), "news\n");
});

t.test("so is one by plain svn", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const isHeld = holdCommits(wc.box);
  const svn = spawn("svn", ["mkdir", "-qm", "meanwhile", `${wc.url}/new`], { env: wc.env });
  const ended = once(svn, "close");
  await isHeld();
  // A transaction counts as live by its time, which a loaded machine must not outlast.
  const touch = setInterval(
    () => wc.box.run("sh", "-c", "touch -c repository/db/transactions/*"),
    1000,
  );
  const prune = wc.start("prune", "--yes", "--before", "2");
  await until(() => prune.output.stderr.includes("another program is committing"));
  clearInterval(touch);
  wc.box.write({ go: "" });
  t.equal((await ended)[0], 0);
  t.match(await prune.done, { status: 0 });
  t.match(dumpOf(wc.box), /meanwhile.*trunk\/new/s);
});

for (const [moment, call, file, isPurged] of [
  ["while building", "openat", "fsvs-rewrite/repository/db/txn-current", false],
  ["just before the exchange", "renameat2", "db", false],
  ["just after the exchange", "unlinkat", "fsvs-rewrite/repository/db/revs/0", true],
]) {
  t.test(`killed ${moment}, the repository is whole and the next run finishes`, async (t) => {
    const wc = workingCopy(t, { key: SECRET, copy: SECRET, a: "a" }, { commit: false });
    const { box } = wc;
    storeUncompressed(box);
    wc.commit();
    const before = dumpOf(box);
    const trap = ["-P", `${box.path}/repository/${file}`, "-e", `inject=${call}:signal=KILL`];
    const killed = wc.run("strace", "-o/dev/null", ...trap, wc.program, "purge", "--yes", "key");
    t.equal(killed.signal, "SIGKILL");
    t.equal(dumpOf(box) !== before, isPurged);
    wc.write({ a: "b" });
    wc.commit();

    wc.ok("purge", "--yes", "key");
    t.equal(filesHolding(box, SECRET), "");
    t.notOk(fs.existsSync(`${box.path}/repository/fsvs-rewrite`));
    t.strictSame(filesAt(box, 3), ["trunk/a"]);
    t.equal(wc.ok("list"), "a\n");
  });
}

t.test("a damaged repository is not replaced", async (t) => {
  const wc = workingCopy(t, { key: "k", a: "precious text" }, { commit: false });
  storeUncompressed(wc.box);
  wc.commit();
  wc.box.sh("sed -i s/precious/pernicio/ repository/db/revs/0/2");
  const before = wc.box.folder("repository").tree();
  t.match(wc.fails("purge", "--yes", "key"), /checksum/i);
  t.strictSame(wc.box.folder("repository").tree(), before);
});

t.test("owners, modes, ACLs, hooks, settings and locks stay", needsRoot("own files"), async (t) => {
  const wc = workingCopy(t, { key: SECRET, a: "a" });
  const { box } = wc;
  storeUncompressed(box);
  box.write({ "repository/hooks/post-commit": file("#!/bin/sh\n", { mode: 0o750 }) });
  box.must("svn", "lock", "--username", "ann", `${wc.url}/a`);
  box.sh("chown -R 33:34 repository; chmod -R g+w,o= repository; setfacl -Rm u:8:rX repository");
  const describe = () =>
    box.sh(`cd repository; find . | sort | xargs getfacl; cat db/fsfs.conf hooks/post-commit
      svnlook uuid .; svnadmin lslocks .`);
  const before = describe();
  wc.ok("purge", "--yes", "key");
  t.equal(describe(), before);
});

t.test("an older format, and packed shards, stay", async (t) => {
  const box = sandbox(t);
  box.sh(`svnadmin create --compatible-version 1.6 repository
    sed -i 's/sharded 1000/sharded 2/' repository/db/format`);
  const url = `file://${box.path}/repository`;
  for (const name of ["a", "b", "c"]) box.must("svn", "mkdir", "-qm", name, `${url}/${name}`);
  box.must("svnadmin", "pack", "-q", "repository");
  const layout = () => box.sh("cat repository/db/format; ls repository/db/revs");
  const before = layout();
  box.ok("purge", "--yes", `${url}/b`);
  t.equal(layout(), before);
  t.strictSame(dumpOf(box).match(/(?<=Node-path: ).*/g), ["a", "c"]);
});
