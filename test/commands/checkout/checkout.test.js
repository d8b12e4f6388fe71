import * as fs from "node:fs";
import t from "tap";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { needs } from "../../fixtures/machine.js";
import { file, needsRoot } from "../../fixtures/tree.js";

t.test("checkout and export overwrite nothing", async (t) => {
  const wc = workingCopy(t, { a: "a", "d/b": "b" });
  for (const command of ["checkout", "export"]) {
    const folder = wc.box.folder(command, { "d/b": "precious" });
    const before = folder.snapshot();
    t.match(folder.fails(command, wc.url), /cannot create \.\/d(\/b)?: it already exists/);
    t.strictSame(folder.snapshot(), before);
    t.match(folder.fails("status"), "is not in a working copy");
  }
});

t.test("a bad URL or revision is named, and leaves no working copy", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const folder = wc.box.folder("empty");
  for (const [words, cause] of [
    [["ftp://host/path"], "its scheme is unknown"],
    [[`file://${wc.box.path}/nothing`], `cannot open file://${wc.box.path}/nothing`],
    [[`${wc.url}/missing`], "trunk/missing does not exist in revision 2"],
    [[`${wc.url}/a`], "is a file, not a directory"],
    [["-r", "9", wc.url], "there is no revision 9"],
    [["nowhere", wc.url], "nowhere does not exist"],
  ]) {
    t.match(folder.fails("checkout", ...words), cause);
  }
  t.match(folder.fails("status"), "is not in a working copy");
});

/** A system that was committed from a snapshot of itself, its fsvs folders included. */
function savedSystem(t) {
  const box = sandbox(t);
  const url = `${box.repository()}/trunk`;
  const plain = (name, literal) => {
    const folder = box.folder(name, literal);
    return folder.with({ env: { FSVS_WAA: "", FSVS_CONF: "", FSVS_SOFTROOT: folder.path } });
  };
  const snapshot = plain("snapshot", { "etc/hosts": "h", "boot/kernel": "k", "var/log/x": "x" });
  snapshot.ok("urls", url);
  snapshot.ok("ignore", "/tmp/**");
  snapshot.commit();
  const mounted = plain("mounted");
  fs.mkdirSync(`${mounted.path}/boot`);
  mounted.ok("checkout", url);
  return { box, url, snapshot, mounted };
}

t.test("under a softroot, the state lands where the system itself will look", async (t) => {
  const { box, url, snapshot, mounted } = savedSystem(t);
  t.notMatch(box.must("svn", "ls", "-R", url), "spool/fsvs");
  t.equal(snapshot.ok("status") + mounted.ok("status"), "");
  // The MD5 of "/".
  t.ok(mounted.stat("var/spool/fsvs/66/66/cd76f96956469e7be39d750cc7d9/dir").isFile());
  t.equal(mounted.ok("ignore", "dump") + mounted.read("boot/kernel"), "group:ignore,/tmp/**\nk");
});

t.test(
  "after a chroot into the restored system, status is clean",
  needsRoot("mount and chroot"),
  async (t) => {
    const { snapshot, mounted } = savedSystem(t);
    const borrowed = ["usr", "proc", "program", "node"];
    snapshot.sh(
      `mkdir ${borrowed.join(" ")}; for name in lib lib64; do ln -s usr/$name $name; done`,
    );
    snapshot.ok("ignore", ...borrowed.map((name) => `./${name}/**`));
    snapshot.commit();
    mounted.ok("update");
    const script = `
    mount --rbind /usr usr; mount --rbind /proc proc
    mount --bind "$(dirname ${mounted.program})" program; mount --bind "$(dirname ${process.execPath})" node
    env -i PATH="$PATH" chroot . /node/node /program/fsvs status -f text /`;
    t.equal(mounted.must("unshare", "-m", "sh", "-ec", script), "");
  },
);

t.test("without the key, the encrypted files wait for it", needs("age"), async (t) => {
  const wc = workingCopy(
    t,
    { open: "open", "d/secret": file("s", { mode: 0o600 }) },
    { commit: false },
  );
  wc.ok("encrypt");
  wc.commit();
  wc.box.must("mv", "conf/age-identity", "key");
  for (const command of ["export", "checkout"]) {
    const folder = wc.box.folder(command);
    t.match(folder.fails(command, wc.url), /^fsvs: \.\/d\/secret is not restored: .*\nhint: .*\n$/);
    t.equal(folder.must("find", "-type", "f"), "./open\n");
  }
  const copy = wc.box.with({ cwd: "checkout" });
  t.equal(copy.ok("status") + copy.ok("save"), "");
  t.match(copy.fails("checkout", wc.url), "./d/secret is not restored");
  copy.with({ env: { FSVS_AGE_IDENTITY: `${wc.box.path}/key` } }).ok("checkout", wc.url);
  t.strictSame(copy.snapshot(), wc.snapshot());
  t.equal(copy.ok("status"), "");
});
