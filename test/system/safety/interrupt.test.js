import { once } from "node:events";
import t from "tap";
import { runWithFault } from "../../fixtures/faults.js";
import { workingCopy } from "../../fixtures/sandbox.js";

t.test("after SIGINT, the rest of a large file is not read", async (t) => {
  const wc = workingCopy(t, { large: Buffer.alloc(4 << 20) });
  const fault = { action: "interrupt", calls: "read", path: "wc/large", at: 3 };
  const assertStops = (...words) => {
    const { signal, calls } = runWithFault(wc, fault, ...words);
    t.strictSame([signal, calls.length], ["SIGINT", 3], words[0]);
  };
  assertStops("status", "-o", "change_check=allfiles");
  wc.write({ large: Buffer.alloc(5 << 20) });
  assertStops("commit", "-m", "large");
  t.equal(wc.box.read("repository/db/current"), "2\n");
});

for (const stop of ["SIGINT", "SIGTERM"]) {
  t.test(`${stop} ends a commit whose pipe is stuck`, async (t) => {
    const wc = workingCopy(t, { secret: "s" });
    // It ends when its reader does, so that it cannot outlive the test.
    wc.ok(
      "prop-set",
      "fsvs:commit-pipe",
      "echo stuck >&2; while echo; do sleep 0.1; done",
      "secret",
    );
    const commit = wc.start("commit", "-m", "stuck");
    while (!commit.output.stderr.includes("stuck")) await once(commit.stderr, "data");
    commit.kill(stop);
    t.equal((await commit.done).signal, stop);
    t.equal(wc.box.read("repository/db/current"), "2\n");
  });
}

t.test("SIGINT leaves nothing of an export or a diff, which have no next run", async (t) => {
  const wc = workingCopy(t, { "d/a": "a", "d/e/b": "b", top: "old" });
  const out = wc.box.folder("out");
  const fault = { action: "interrupt", calls: "create", path: "out/*", at: 2 };
  t.equal(runWithFault(out, fault, "export", wc.url).signal, "SIGINT");
  t.strictSame(out.tree(), {});

  wc.write({ top: "new" });
  wc.box.write({ "interrupting-diff": "#!/bin/sh\nkill -INT $PPID\n" });
  wc.box.chmod("interrupting-diff", 0o755);
  t.equal(wc.fsvs("diff", "-o", `diff_prg=${wc.box.path}/interrupting-diff`).signal, "SIGINT");
  t.strictSame(wc.box.with({ cwd: "tmp" }).tree(), {});
});
