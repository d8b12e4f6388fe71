import * as fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import t from "tap";
import { FSVS, workingCopy } from "../fixtures/sandbox.js";

t.test("a filter without new entries leaves open whether a directory has any", async (t) => {
  const wc = workingCopy(t, { "closed/a": "a", "emptied/a": "a", "filled/a": "a" });
  wc.sh("chmod 700 closed emptied filled; rm emptied/a; echo b > filled/b");
  t.equal(
    wc.ok("status", "-f", "mode"),
    ".m.?       dir  closed\n.mC.       dir  emptied\n.m.?       dir  filled\n",
  );
  t.equal(
    wc.ok("status", "-f", "mode,new", "closed", "filled"),
    ".m..       dir  closed\nN...         2  filled/b\n.mC.       dir  filled\n",
  );
});

t.test("without checks, a new ctime alone does not list a file", async (t) => {
  const wc = workingCopy(t, { same: "a", closed: "a" });
  wc.sh("chmod 600 same closed; chmod 644 same");
  const status = (...words) => wc.ok("status", "-o", "change_check=none", ...words);
  t.equal(status(), ".m.?         1  closed\n");
  t.equal(status("-f", "text"), "");
  t.equal(status("-v", "same"), ".....?         1  same\n");
});

t.test("a -q cancels every -v before it", async (t) => {
  const wc = workingCopy(t, { a: "1" });
  wc.write({ a: "22" });
  t.equal(wc.ok("status", "-v", "-v", "-q", "a"), "");
  t.match(wc.ok("status", "-v", "-q", "-v", "a"), /^\..C\. +2 {2}a\n$/);
  t.equal(wc.ok("status", "-o", "verbose=n,na", "a"), "a\n");
});

t.test("only full-environment uses a variable that names a new directory", async (t) => {
  const plain = workingCopy(t, { old: "1" });
  plain.write({ "fresh/f": "1" });
  const wc = plain.with({ env: { WCTOP: plain.path, WCFRESH: `${plain.path}/fresh` } });
  t.match(wc.ok("status", "-o", "path=environment", "fresh/f"), " $WCTOP/fresh/f\n");
  t.match(wc.ok("status", "-o", "path=full-environment", "fresh/f"), " $WCFRESH/f\n");
});

t.test("stop_change gives 0, 1 and 2", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const check = (...words) => wc.fsvs("status", "-o", "stop_change=yes", ...words);
  t.has(check(), { status: 0, stdout: "" });
  wc.chmod("a", 0o600);
  t.has(check(), { status: 1, stdout: "" });
  t.equal(check("-f", "text").status, 0);
  t.equal(check(wc.box.path).status, 2);
});

t.test("an edit right after a commit is found, though size and time are the same", async (t) => {
  const wc = workingCopy(t, { a: "old" });
  wc.sh(
    `for i in 1 2 3; do ${wc.program} ci -m x; touch -r a ../time; printf "ne$i" >a; touch -r ../time a; ${wc.program} st >>../seen; done`,
  );
  t.equal(wc.box.read("seen"), "..C.         3  a\n".repeat(3));
});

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
