import t from "tap";
import { hintedCommands } from "../fixtures/hints.js";
import { compress, forgetApprovals, numbersIn } from "../fixtures/history.js";
import { needs, objects } from "../fixtures/machine.js";
import { workingCopy } from "../fixtures/sandbox.js";
import { directory, file, link, needsRoot } from "../fixtures/tree.js";

/** The output after the heading, with the test's own account left out. */
const bodyOf = (output) =>
  output.slice(output.indexOf("  test\n\n") + 8).replace(/, owner \S+, group \S+/g, "");

t.test("it shows the whole change of the latest commit", async (t) => {
  const tree = {
    hosts: "a\nb\n",
    gone: "bye\n",
    mode: "m",
    l: link("old"),
    blob: "\0",
    kind: "k\n",
  };
  const wc = workingCopy(t, { ...tree, touched: file("t", { mtime: 60 }) });
  wc.remove("gone", "kind");
  wc.write({ hosts: "a\nc\n", "d/new": "no end", l: link("new"), blob: "\0\0", kind: directory() });
  wc.write({ touched: file("t", { mtime: 120 }) });
  wc.chmod("mode", 0o600);
  wc.with({ env: { SUDO_USER: "ann" } }).commit();
  wc.ok("tag", "good");

  const output = wc.with({ env: { TZ: "Etc/GMT-2" } }).ok("show");
  t.match(
    output,
    /^r3 \| \S+ \| \d{4}-\d\d-\d\d [\d:]{8} \+0200\nHost: .*, sudo by ann\n\n {2}test\n/,
  );
  t.equal(
    bodyOf(output),
    [
      "changed blob\n  binary content",
      "added d\n  directory, mode 0755",
      "added d/new\n  file, mode 0644\n--- /dev/null\n+++ d/new\tr3\n@@ -0,0 +1 @@\n+no end\n" +
        "\\ No newline at end of file",
      "deleted gone\n  file, mode 0644\n--- gone\tr2\n+++ /dev/null\n@@ -1 +0,0 @@\n-bye",
      "changed hosts\n--- hosts\tr2\n+++ hosts\tr3\n@@ -1,2 +1,2 @@\n a\n-b\n+c",
      "replaced kind\n  type changed from file to directory\n  mode changed from 0644 to 0755\n" +
        "--- kind\tr2\n+++ /dev/null\n@@ -1 +0,0 @@\n-k",
      "changed l\n  target changed from old to new",
      "changed mode\n  mode changed from 0644 to 0600",
      "changed touched\n  time changed from 1970-01-01 02:01:00 to 1970-01-01 02:02:00",
      "",
    ].join("\n\n"),
  );
  t.equal(
    bodyOf(wc.ok("show", "--stat", "good", "d", "gone", "mode")),
    "A d      [directory]\nA d/new  +1 -0\nD gone   +0 -1\nM mode   [mode]\n" +
      "4 entries, 1 line added, 1 removed\n",
  );
  const [revision, ...changes] = objects(wc.ok("show", "--json", "hosts", "mode"));
  t.match(revision, { type: "revision", revision: 3, message: "test", sudo_user: "ann" });
  const common = { type: "change", revision: 3, kind: "file", action: "changed" };
  const patch = "@@ -1,2 +1,2 @@\n a\n-b\n+c\n";
  t.strictSame(changes, [
    { ...common, path: "hosts", changes: {}, added: 1, removed: 1, patch },
    { ...common, path: "mode", changes: { mode: ["0644", "0600"] } },
  ]);
});

t.test("owners and ACLs", { ...needsRoot("change an owner"), ...needs("setfacl") }, async (t) => {
  const wc = workingCopy(t, { a: "" });
  wc.sh("chown daemon:54321 a; setfacl -m u:root:r a");
  wc.commit();
  t.match(
    wc.ok("show"),
    "changed a\n  owner changed from root to daemon\n  group changed from root to 54321\n" +
      "  ACL added: user::rw-,user:root:r--,",
  );
});

t.test("a move is one change, under either name", async (t) => {
  const wc = workingCopy(t, { "d/same": "s\n", "d/edited": "1\n", "d/lost": "x\n", a: "a\n" });
  wc.sh("mv d e; cp a b; echo 2 >> e/edited");
  wc.ok("mv", "d", "e");
  wc.ok("cp", "a", "b");
  wc.remove("e/lost");
  wc.commit();
  const headings = (...words) => wc.ok("show", ...words).match(/^[a-z]+ .*|^[-+]\w$/gm);
  t.strictSame(headings(), [
    ...["copied b from a", "deleted d/lost", "-x"],
    ...["moved e from d", "changed e/edited", "+2"],
  ]);
  t.strictSame(headings("e").slice(1), ["changed e/edited", "+2", "deleted e/lost", "-x"]);
  t.strictSame(headings("2", "e/same"), [`added ${wc.path}/d/same`, "+s"]);
  t.strictSame(headings("2", "d/same"), ["added d/same", "+s"]);
});

t.test("the first word is a revision or a path", async (t) => {
  const wc = workingCopy(t, { 3: "", a: "", gone: "" });
  wc.remove("gone");
  wc.commit();
  wc.write({ a: "1" });
  wc.commit();
  wc.must("svn", "mkdir", "-qm", "another tree", `${wc.url}-other`);
  const shown = (...words) => numbersIn(wc.ok("show", ...words))[0];
  t.strictSame(
    [shown("3"), shown("./3"), shown("gone"), shown("r2", "a"), shown("HEAD"), shown("-r3")],
    [3, 2, 3, 2, 4, 3],
  );
  t.match(wc.fsvs("show", "3", "a"), { status: 0, stderr: "revision 3 changed nothing in a\n" });
  t.match(wc.fails("show", "never"), "./never is in no revision");
  for (const [word, problem] of [
    ["5", "revision 5 did not change"],
    ["2:4", "one revision"],
    ["HEAD:a", "one revision"],
  ]) {
    const error = wc.fails("show", word);
    t.match(error, problem);
    t.not(wc.ok(...hintedCommands(error)[0]), "");
  }
});

t.test("a pipe needs approval, and what cannot be read is named", async (t) => {
  const literal = { key: "SECRET\n", kept: "HOME ONLY\n", open: "plain\n" };
  const wc = workingCopy(t, literal, { commit: false });
  compress(wc, "key");
  wc.ok("prop-set", "fsvs:store", "checksum", "kept");
  wc.commit();
  // With no folder for temporary files, decrypted content cannot have reached one.
  const output = wc.with({ env: { TMPDIR: "/nonexistent" } }).ok("show");
  t.match(output, "+SECRET\n");
  t.match(output, /added kept\n.*size 10, checksum \w{32}.*\n {2}content not stored/);

  forgetApprovals(wc);
  const refused = wc.fsvs("show");
  t.match(refused, { status: 2, stderr: /has not approved\nhint: .*trust_pipes=yes/ });
  t.match(refused.stdout, /added key\n.*\n {2}content could not be read\n[^]*\+plain/);

  wc.box.write({ "bin/gunzip": file("#!/bin/sh\necho half; exit 3\n", { mode: 0o755 }) });
  const broken = wc.with({ env: { PATH: `${wc.box.path}/bin:${wc.env.PATH}` } });
  const failed = broken.fsvs("show", "-otrust_pipes=yes");
  t.match(failed, { status: 2, stdout: /\+plain/, stderr: /revision 2: .*key.*exit code 3/ });
  t.notMatch(failed.stdout, "half");
});
