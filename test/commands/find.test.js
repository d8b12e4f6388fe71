import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { device, directory, fifo, file, link, needsRoot } from "../fixtures/tree.js";

const sorted = (output) => output.split("\0").slice(0, -1).sort();

/** The tree on disk is the latest revision, so find(1) knows the right answer. */
function agreesWithFind(t, wc, tests) {
  for (const words of tests) {
    const theirs = words.map((word) => word.replace(/^--/, "-"));
    const expected = wc.must("find", ".", "-regextype", "posix-extended", ...theirs, "-print0");
    t.strictSame(sorted(wc.ok("find", "-0", ...words, ".")), sorted(expected), words.join(" "));
  }
}

t.test("the tests mean what they do in find(1)", async (t) => {
  const wc = workingCopy(t, {
    "bin/su": file("x".repeat(1025), { mode: 0o4755 }),
    "bin/wall": file("x".repeat(10240), { mode: 0o2755 }),
    "etc/.hidden.conf": "",
    "etc/ssh/SSHD.Conf": file("x".repeat(513), { mode: 0o600 }),
    "etc/ssh/a+(b)|{c,d}.conf": "x",
    "etc/line\nbreak.conf": "x",
    "etc/caf\xc3\xa9": "x",
    "etc/!star*": "x",
    tmp: directory({ mode: 0o1777 }),
    localtime: link("/usr/share/zoneinfo/UTC"),
    pipe: fifo(),
  });
  agreesWithFind(t, wc, [
    [],
    ["--name", "*.conf"],
    ["--iname", "s*.conf"],
    ["--name", "a+(b)|{c,d}*"],
    ["--name", "caf?"],
    ["--name", "[!a-r]*"],
    ["--name", "!*\\*"],
    ["--name", "[[:upper:].]*"],
    ["--path", "./etc*conf"],
    ["--ipath", "*/SSH/**"],
    ["--regex", ".*/s[a-z]|./tmp"],
    ["--iregex", ".*sshd\\.conf"],
    ["--lname", "*/zoneinfo/*"],
    ["--ilname", "*utc"],
    ["--type", "d"],
    ["--type", "l,p"],
    ["--type", "f", "--size", "-10k"],
    ["--type", "f", "--size", "2"],
    ["--type", "f", "--size", "+513c", "--size", "-2M"],
    ["--size", "23c"],
    ["--perm", "-4000"],
    ["--perm", "/6000"],
    ["--perm", "600"],
    ["--perm", "-o+w,a+x"],
    ["--empty"],
  ]);
});

t.test("owners are those that were stored", needsRoot("give files away"), async (t) => {
  const wc = workingCopy(t, {
    mail: file("m", { uid: 8, gid: 8, mode: 0o2640, mtime: 1e9 }),
    orphan: file("o", { uid: 54321, mtime: 1e9 }),
    stray: link("mail", { gid: 54322, mtime: 1e9 }),
    null: device("c", 1, 3, { mtime: 1e9 }),
    disk: device("b", 8, 1),
  });
  agreesWithFind(t, wc, [
    ["--user", "mail"],
    ["--group", "54322"],
    ["--uid", "+8"],
    ["--gid", "-9", "--gid", "+0"],
    ["--nouser"],
    ["--nogroup"],
    ["--type", "c"],
    ["--type", "b"],
  ]);
  t.equal(
    wc.ok("find", "-l", "mail", "null", "orphan", "stray"),
    "-rw-r-S---     r2 mail     mail             1 2001-09-09 01:46:40 mail\n" +
      "crw-r--r--     r2 root     root           1,3 2001-09-09 01:46:40 null\n" +
      "-rw-r--r--     r2 54321    root             1 2001-09-09 01:46:40 orphan\n" +
      "lrwxrwxrwx     r2 root     54322            4 2001-09-09 01:46:40 stray -> mail\n",
  );
});

t.test("it searches an old revision, or all of them", async (t) => {
  const wc = workingCopy(t, { "ssl/old.key": "k", "caf\xe9": "1", tool: file("t", { mtime: 1 }) });
  wc.remove("ssl");
  wc.chmod("tool", 0o4755);
  wc.ok("commit", "-m", "Ticket 17:\nrisky");
  wc.ok("tag", "risky");
  wc.write({ tool: file("longer", { mode: 0o755 }), "ssl/new.key": "k" });
  wc.commit();

  t.equal(wc.ok("find", "--name", "*.key"), "ssl/new.key\n");
  t.equal(wc.ok("find", "-r", "2", "--path", "ssl/*"), "ssl/old.key\n");
  t.equal(wc.with({ cwd: "ssl" }).ok("find", "--type", "f"), "new.key\n");
  t.equal(wc.ok("find", "-N", "--type", "f"), "caf\xe9\ntool\n");
  t.equal(wc.ok("find", "-r", "risky", "--type", "f", "--logmsg", "ris+ky"), "tool\n");
  t.equal(wc.ok("find", "--all-revisions", "--name", "*.key"), "ssl/old.key\nssl/new.key\n");
  t.equal(wc.ok("find", "--all-revisions", "--logmsg", "^Ticket", "--type", "f"), "tool\n");
  t.equal(wc.ok("find", "--all-revisions", "--empty", "ssl"), "");
  t.equal(wc.ok("find", "--all-revisions", "tool"), "tool\n");
  const versions = wc.ok("find", "--all-revisions", "--json", "tool").trim().split("\n");
  t.match(versions.map(JSON.parse), [
    { path: "tool", kind: "file", revision: 2, mode: "0644", size: 1 },
    { revision: 3, mode: "4755", size: 1, mtime: "1970-01-01T00:00:01.000000Z" },
    { revision: 5, mode: "0755", size: 6, uid: process.getuid() },
  ]);
  t.match(wc.fails("find", "-r", "3", "ssl"), "./ssl does not exist in revision 3");
  t.match(wc.fails("find", "--all-revisions", "never"), "./never does not exist in any revision");
});

t.test("a higher URL hides what a lower one has at the same path", async (t) => {
  const wc = workingCopy(t, { both: "top", covered: "file" });
  const base = wc.box.checkout("base", `${wc.box.repository("second")}/trunk`);
  base.write({ both: "", "covered/inner": "", alone: "" });
  base.commit();
  wc.ok("urls", `name:base,prio:500,${base.url}`);
  t.equal(wc.ok("find", "--empty"), "alone\n");
  t.equal(wc.ok("find", "--empty", "-u", "base"), "alone\nboth\ncovered/inner\n");
});

t.test("a bad test is named, with its cause", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  for (const [flag, value, cause] of [
    ["--size", "10x", "it is not a number"],
    ["--size", "k", "it is not a number"],
    ["--uid", "root", "it is not a number"],
    ["--perm", "999", "it is not a mode"],
    ["--perm", "-", "it is not a mode"],
    ["--type", "f,x", "it is not a type"],
    ["--regex", "a)|(b", "unmatched closing parenthesis"],
    ["--logmsg", "[", "missing terminating ]"],
    ["--name", "a\\", "it ends in a backslash"],
    ["--name", "[z-a]", "it has a range that runs backwards"],
  ])
    t.match(wc.fails("find", flag, value), `${flag} "${value}": ${cause}`);
  t.match(wc.fails("find", "-r", "1", "--all-revisions"), "not both");
});

t.test("--glob has braces and **, and --name takes a pattern with many stars", async (t) => {
  const long = "a".repeat(200);
  const wc = workingCopy(t, { "a.key": "", "d/.e/b.pem": "", "d/c.txt": "", [long]: "" });
  t.equal(wc.ok("find", "--glob", "**/*.{key,pem}"), "a.key\nd/.e/b.pem\n");
  t.equal(wc.ok("find", "--glob", "*.{key,txt}"), "a.key\n");
  t.equal(wc.ok("find", "--name", `${"*a".repeat(40)}*b`), "");
  t.equal(wc.ok("find", "--name", `${"*a".repeat(40)}*`), `${long}\n`);
});
