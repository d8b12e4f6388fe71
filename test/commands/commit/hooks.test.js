import { createHash } from "node:crypto";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";

const script = (text) => file(`#!/bin/sh\n${text}\n`, { mode: 0o755 });
const ownHooks = (wc) => `conf/${createHash("md5").update(wc.path).digest("hex")}/hooks`;

t.test("hooks run in order, in the root, and print to standard error", async (t) => {
  const wc = workingCopy(t, { "sub/a": "" });
  const other = wc.box.checkout("other", wc.url);
  wc.box.write({
    "conf/hooks/pre-commit": script('echo "all in $PWD"; echo list > sub/made'),
    [`${ownHooks(wc)}/pre-commit`]: script("echo own"),
    "conf/hooks/post-commit": script('echo "committed $FSVS_TARGET_REVISION"'),
    "conf/hooks/post-update": script('echo "updated $FSVS_TARGET_REVISION: $(cat sub/made)"'),
  });
  const { stdout, stderr } = wc.with({ cwd: "sub" }).fsvs("commit", "-m", "test");
  t.equal(stderr, `all in ${wc.path}\nown\ncommitted 3\n`);
  t.match(stdout, /^N\.\.\. +5 {2}made$/m);
  t.equal(other.fsvs("update").stderr, "updated 3: list\n");
  wc.box.remove("conf/hooks/pre-commit");
  t.match(other.fsvs("save"), { status: 0, stdout: /^$/, stderr: /^$/ });
});

t.test("a failing pre-commit stops the commit, and the others cannot", async (t) => {
  const wc = workingCopy(t, { a: "" });
  wc.write({ a: "1" });
  wc.box.write({ "conf/hooks/pre-commit": script("exit 3") });
  for (const command of ["commit", "save"])
    t.match(wc.fails(command, "-m", "test"), /nothing was committed: .*pre-commit .*code 3/);
  t.equal(wc.ok("status"), ".mC.         1  a\n");

  wc.box.chmod("conf/hooks/pre-commit", 0o644);
  wc.box.write({ "conf/hooks/post-commit": script("exit 4") });
  t.match(wc.fsvs("save"), { status: 0, stderr: /not executable.*\n.*post-commit .*code 4/ });
  t.equal(wc.ok("status"), "");
});

t.test("a hook may change the working copy with fsvs", async (t) => {
  const wc = workingCopy(t);
  wc.write({ a: "", junk: "" });
  wc.box.write({ "conf/hooks/pre-commit": script(`${wc.program} ignore -olock_timeout=1 ./junk`) });
  wc.ok("save");
  t.equal(wc.ok("list"), "a\n");
});
