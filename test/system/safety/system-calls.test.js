import * as fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import t from "tap";
import { FSVS, workingCopy } from "../../fixtures/sandbox.js";

const COUNT = 30;

t.test("a clean status makes one statx for each entry, and reads no attribute", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  if (wc.run("strace", "true").status !== 0) return t.skip("strace may not trace here");
  wc.sh(`for n in $(seq ${COUNT}); do
    echo $n >entry-file$n; ln entry-file$n entry-name$n; setfattr -n user.a -v 1 entry-file$n
    mkfifo entry-fifo$n; ln -s x entry-link$n; truncate -s 64K entry-holes$n
  done; setfacl -m u:1234:r entry-fifo*`);
  // What changed within a tick of the clock before the commit would rightly be read again.
  await setTimeout(100);
  wc.commit();

  for (const folder of [wc, wc.box.checkout("other", wc.url)]) {
    const log = `${wc.box.path}/calls`;
    t.equal(folder.must("strace", "-f", "-o", log, FSVS, "status"), "");
    const calls = fs.readFileSync(log, "latin1").split("\n");
    const onEntries = calls.filter((line) => line.includes("entry-"));
    t.equal(onEntries.length, 5 * COUNT);
    t.strictSame(
      onEntries.filter((line) => !line.includes("statx(")),
      [],
    );
    t.strictSame(
      calls.filter((line) => line.includes("xattr(")),
      [],
    );
  }
});
