import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { device, directory, fifo, link, needsRoot } from "../../fixtures/tree.js";
import { differences } from "../../fixtures/judge.js";

const verboseDiff = (wc, ...words) =>
  wc
    .ok("diff", "-v", ...words)
    .split("\n")
    .filter((line) => /^[-+ ]?(Xattr|ACL|Default ACL|Capabilities)/.test(line));

t.test("a change of attributes alone is seen, committed, updated and reverted", async (t) => {
  const wc = workingCopy(t, { file: "text" }, { commit: false });
  wc.sh("setfattr -n user.gone -v 1 file; setfattr -n user.changed -v 1 file");
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  const change = `setfattr -x user.gone file; setfattr -n user.changed -v 0x00ff0a file
    setfattr -n user.empty file`;

  wc.sh(change);
  t.match(wc.ok("status"), /^\S+ +4 {2}file\n$/);
  t.equal(wc.fsvs("status", "-o", "stop_change=yes").status, 1);
  t.strictSame(verboseDiff(wc, "file").sort(), [
    "+Xattr user.changed: 0x00ff0a",
    '+Xattr user.empty: ""',
    '-Xattr user.changed: "1"',
    '-Xattr user.gone: "1"',
  ]);
  wc.ok("revert", "file");
  t.equal(differences(other, wc), "");
  t.equal(wc.fsvs("status", "-o", "stop_change=yes").status, 0);

  wc.sh(change);
  wc.commit();
  other.ok("update");
  t.equal(differences(wc, other), "");
  t.equal(wc.ok("status") + other.ok("status"), "");
});

t.test("every kind of entry keeps them", needsRoot("set trusted attributes"), async (t) => {
  const tree = {
    file: "",
    dir: directory(),
    link: link("x"),
    fifo: fifo(),
    null: device("c", 1, 3),
  };
  const wc = workingCopy(t, tree);
  wc.sh(`setfattr -h -n trusted.note -v 0x0001 . *; setfacl -m u:1234:r fifo null
    setfattr -h -n security.selinux -v 'system_u:object_r:etc_t:s0\\000' *`);
  t.equal(wc.ok("status").match(/\n/g).length, 6);
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  t.equal(differences(wc, other), "");
  other.sh("setfattr -h -x trusted.note . *; setfattr -h -n trusted.added -v 1 . *");
  other.ok("revert", "-R", ".");
  t.equal(differences(wc, other), "");
});

t.test("a capability outlasts a change of owner", needsRoot("set one"), async (t) => {
  const wc = workingCopy(t, { ping: "program", empty: "" }, { commit: false });
  const own = (uid) =>
    wc.sh(`chown ${uid} *; for f in *; do setcap cap_net_raw+ep $f; chmod 4755 $f; done`);
  own(1);
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  t.equal(other.must("getcap", "ping"), "ping cap_net_raw=ep\n");
  own(2);
  wc.commit();
  other.ok("update");
  t.equal(differences(wc, other), "");
});

t.test("diff -v shows ACLs as getfacl does", async (t) => {
  const wc = workingCopy(t, { shared: directory(), file: "" });
  wc.sh("setfacl -m u:root:rw,g:4321:x file; setfacl -d -m g:root:rx shared");
  const rules = (...words) =>
    wc
      .must("getfacl", "-cE", ...words)
      .trim()
      .replaceAll("\n", ",");
  t.strictSame(verboseDiff(wc, "file"), [`+ACL: ${rules("file")}`]);
  t.strictSame(verboseDiff(wc, "shared"), [`+Default ACL: ${rules("-d", "shared")}`]);
});

t.test("diff -v shows capabilities in a form for setcap", needsRoot("set them"), async (t) => {
  const wc = workingCopy(t, { file: "", again: "" });
  for (const wanted of ["cap_net_raw=ep", "cap_chown,cap_bpf=p cap_kill=ip", "=ep", "="]) {
    wc.must("setcap", wanted, "file");
    const [line] = verboseDiff(wc, "file");
    wc.must("setcap", line.replace("+Capabilities: ", ""), "again");
    t.equal(wc.must("getcap", "again").slice(5), wc.must("getcap", "file").slice(4), line);
  }
});

t.test("what is restored inherits no default ACL", async (t) => {
  const tree = { "shared/old": "1", "shared/sub/inner": "2", "shared/fifo": fifo() };
  const wc = workingCopy(t, tree);
  wc.sh("setfacl -d -m u:1234:rwx shared");
  wc.commit();
  const other = wc.box.folder("other");
  other.sh("setfacl -d -m u:4321:rwx .");
  other.ok("checkout", wc.url);
  t.equal(differences(wc, other), "");
  other.sh("rm -r shared/*");
  other.ok("revert", "-R", ".");
  t.equal(differences(wc, other), "");
});

t.test("an update keeps attributes that were changed here", async (t) => {
  const wc = workingCopy(t, { file: "1" });
  const other = wc.box.checkout("other", wc.url);
  wc.sh("echo 2 >file; setfattr -n user.theirs -v 1 file");
  wc.commit();
  other.sh("setfattr -n user.mine -v 1 file");
  other.ok("update");
  t.equal(other.must("getfattr", "-d", "file"), '# file: file\nuser.mine="1"\nuser.theirs="1"\n\n');
  t.match(other.ok("status"), /file\n$/);
});
