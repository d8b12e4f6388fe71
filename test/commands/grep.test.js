import t from "tap";
import { compress, forgetApprovals } from "../fixtures/history.js";
import { objects } from "../fixtures/machine.js";
import { workingCopy } from "../fixtures/sandbox.js";
import { link } from "../fixtures/tree.js";

t.test("it searches the stored files of one revision", async (t) => {
  const long = `${"filler\n".repeat(30_000)}Port at the end`;
  const tree = { "ssh/a.conf": "x\nPort 22\n", "caf\xe9": "port\r\n", blob: "\0Port", long };
  const wc = workingCopy(t, { ...tree, l: link("Port") });
  wc.write({ "ssh/a.conf": "x\nPort 2222\n" });
  wc.commit();
  wc.write({ "ssh/a.conf": "Port unsaved\n" });

  t.equal(
    wc.ok("grep", "Port"),
    "blob: binary file matches\nlong:30001:Port at the end\nssh/a.conf:2:Port 2222\n",
  );
  t.equal(wc.ok("grep", "-r", "HEAD~1", "^Port \\d+$"), "ssh/a.conf:2:Port 22\n");
  t.equal(wc.ok("grep", "-i", "-0", "PORT"), "blob\0caf\xe9\0long\0ssh/a.conf\0");
  t.equal(wc.ok("grep", "-l", "--glob", "*.conf", "--glob", "b*", "Port"), "blob\nssh/a.conf\n");
  t.equal(wc.with({ cwd: "ssh" }).ok("grep", "--glob", "ssh/**", "Port"), "a.conf:2:Port 2222\n");
  t.strictSame(objects(wc.ok("grep", "--json", "Port", "blob", "ssh")), [
    { type: "match", path: "blob", binary: true },
    { type: "match", path: "ssh/a.conf", line: 2, text: "Port 2222" },
  ]);
  t.match(wc.fsvs("grep", "-q", "Port"), { status: 0, stdout: /^$/ });
  t.match(wc.fsvs("grep", "unsaved"), { status: 1, stdout: /^$/, stderr: /^$/ });

  t.match(wc.fails("grep", "("), /"\(": missing closing parenthesis/);
  t.match(wc.fails("grep", "x", "never"), "./never does not exist");
  t.match(wc.fails("grep", "-v", "Port"), "grep has no flag -v");
  t.equal(wc.ok("grep", "^(?!.*Port)", "ssh"), "ssh/a.conf:1:x\n");
  t.match(wc.fails("grep", "-r2", "--all-revisions", "x"), "not both");
});

t.test("--all-revisions tells when matching lines came and went", async (t) => {
  const wc = workingCopy(t, { "ssh/config": "Root yes\n", "old/f": "Root of all\n" });
  wc.write({ "ssh/config": "# a line above\nRoot yes\n" });
  wc.commit();
  wc.write({ "ssh/config": "# a line above\nRoot no\n" });
  compress(wc, "ssh/config");
  wc.commit();
  wc.sh("mv ssh sshd; rm -r old");
  wc.ok("mv", "ssh", "sshd");
  wc.commit();
  wc.write({ "sshd/config": "Root maybe\n", "old/f": "Root again\n" });
  wc.commit();

  const changes = (...words) =>
    wc
      .ok("grep", "--all-revisions", "Root", ...words)
      .replaceAll(`${wc.path}/`, "")
      .replace(/ +\d{4}-\d\d-\d\d [\d:]{8} {2}\S+ +/g, " ")
      .split("\n")
      .slice(0, -1);
  const all = changes();
  t.strictSame(all, [
    "r6 old/f:1: +Root again",
    "r6 sshd/config:2: -Root no",
    "r6 sshd/config:1: +Root maybe",
    "r5 old/f:1: -Root of all",
    "r4 ssh/config:2: -Root yes",
    "r4 ssh/config:2: +Root no",
    "r2 old/f:1: +Root of all",
    "r2 ssh/config:1: +Root yes",
  ]);
  const about = (name) => all.filter((line) => line.includes(name));
  t.strictSame(changes("sshd/config"), about("config"));
  t.strictSame(changes("old"), about("old/"));
  t.strictSame(changes("--glob", "f"), about("old/"));
  t.match(objects(wc.ok("grep", "--all-revisions", "--json", "maybe")), [
    { type: "match", path: "sshd/config", line: 1, action: "added", revision: 6, message: "test" },
  ]);
  t.match(wc.fails("grep", "--all-revisions", "x", "never"), "does not exist in any revision");

  forgetApprovals(wc);
  const { status, stdout, stderr } = wc.fsvs("grep", "--all-revisions", "maybe");
  t.strictSame([status, stdout], [2, ""], "it does not claim that nothing matches");
  t.equal(stderr.match(/has not approved/g).length, 1);
});

t.test("in an overlay, it searches what the working copy shows", async (t) => {
  const wc = workingCopy(t, { both: "word below\n", low: "word low\n" });
  const top = wc.box.folder("top", { both: "word above\n" });
  const url = `${wc.box.repository("second")}/trunk`;
  top.ok("urls", url);
  top.commit();
  const both = wc.box.folder("both");
  both.ok("checkout", `N:top,P:1,${url}`, `N:base,P:2,${wc.url}`);
  t.equal(both.ok("grep", "word"), "both:1:word above\nlow:1:word low\n");
  t.equal(both.ok("grep", "-u", "base", "word", "both"), "both:1:word below\n");
  t.match(both.ok("show", "low"), "+word low");
  t.match(both.fails("revert", "-r", "HEAD~0", "."), "this working copy has several");
});
