// Revisions, paths and files in the forms in which people type and save them.
import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";

const { MAX_INPUT_BYTES, MAX_LIST_LINES } = await source("model/limits.ts");

t.test("r5 and a bare date are revisions, unless a tag has that name", async (t) => {
  const wc = workingCopy(t, { f: "two\n" });
  wc.write({ f: "three\n" });
  wc.commit();
  for (const [revision, text] of [
    ["r2", "two\n"],
    ["2:", "two\n"],
    ["2999-01-31", "three\n"],
    ["2999-01-31T12:00", "three\n"],
  ])
    t.equal(wc.ok("cat", "-r", revision, "f"), text, revision);
  t.match(wc.ok("diff", "-r", "r2:r3", "f"), "-two\n+three");
  t.match(wc.fails("cat", "-r", "r99", "f"), "there is no revision 99");
  t.match(wc.fails("cat", "-r", ":2", "f"), "is not a revision");
  for (const name of ["r3", "2999-01-31"]) {
    wc.ok("tag", name, "-r", "2");
    t.equal(wc.ok("cat", "-r", name, "f"), "two\n");
    t.match(wc.ok("diff", "-r", name, "f"), "-two\n+three");
  }
});

t.test("~ is the home folder in flags and options", async (t) => {
  const wc = workingCopy(t, { f: "one" });
  wc.ok("revert", "--to=~/old", "f");
  t.equal(wc.box.read("home/old/f"), "one");
  wc.box.write({ "home/message": "from home", "conf/config": "config_dir=~/.subversion" });
  wc.write({ f: "three", "~nobody-of-that-name": "literal" });
  wc.ok("commit", "--file=~/message", "f");
  wc.ok("commit", "-F", "~nobody-of-that-name");
  t.match(wc.ok("log"), /literal[^]*from home/);
  t.equal(wc.ok("config", "config_dir"), `${wc.box.path}/home/.subversion\n`);
});

t.test("a huge input is refused, and only its start is quoted", async (t) => {
  const wc = workingCopy(t, { f: "one" });
  const file = `${wc.box.path}/huge`;
  fs.writeFileSync(file, "start");
  fs.truncateSync(file, 2 ** 30);
  for (const command of [
    "ignore load",
    "urls load",
    "copy load",
    "commit -F -",
    `commit -F ${file}`,
    "save -F /dev/zero",
  ]) {
    const { status, stderr } = wc.run(
      "bash",
      "-c",
      `ulimit -d 400000; ${wc.program} ${command} < ${file}`,
    );
    t.equal(status, 2, command);
    t.match(stderr, `is larger than the limit of ${MAX_INPUT_BYTES} bytes; it starts with "`);
    t.ok(stderr.length < 500);
  }
  for (const length of [60_000, 1 << 20])
    t.ok(wc.fails("urls", "load", { input: "x".repeat(length) }).length < 1000);
  const lines = `${"#\n".repeat(MAX_LIST_LINES - 1)}./a\n`;
  t.match(wc.ok("ignore", "load", { input: lines }), "1 pattern");
  t.match(wc.fails("ignore", "load", { input: `${lines}./b` }), `limit of ${MAX_LIST_LINES} lines`);
});

t.test("age-recipients may be saved in any form, also after encrypt", async (t) => {
  const wc = workingCopy(t);
  const key = wc.box.sh("age-keygen -o key 2>/dev/null; age-keygen -y key").trim();
  const utf16 = Buffer.from(`\ufeff${key}\r\n`, "utf16le").toString("latin1");
  for (const [index, form] of [`\xef\xbb\xbf ${key}\t\n  \n  # mine\n`, utf16].entries()) {
    wc.box.write({ "conf/age-recipients": form });
    if (index === 0) wc.ok("encrypt");
    wc.sh(`umask 077; printf secret > s${index}`);
    wc.commit();
    t.equal(wc.box.sh(`svn cat ${wc.url}/s${index} | age -d -i key`), "secret");
    t.equal(wc.box.read("conf/age-recipients"), form);
  }
});

t.test("FSVS_CHROOT_ variables are not ignored in silence", async (t) => {
  const wc = workingCopy(t).with({ env: { FSVS_CHROOT_ROOT: "3" } });
  t.match(wc.fsvs("status"), { status: 0, stderr: /ignoring FSVS_CHROOT_ROOT.*rescue bundle/ });
});
