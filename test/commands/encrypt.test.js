import * as fs from "node:fs";
import t from "tap";
import { sandbox, workingCopy } from "../fixtures/sandbox.js";
import { directory, file } from "../fixtures/tree.js";

const secret = (text) => file(text, { mode: 0o600 });
const stored = (wc, path) => wc.must("svn", "cat", `${wc.url}/${path}`);
const ENCRYPTED = /^age-encryption\.org\/v1\n/;

t.test("private files are encrypted with age, and come back with the key", async (t) => {
  const literal = { shadow: secret("hash"), "ssh/key": secret(""), hosts: "public" };
  const wc = workingCopy(t, literal, { commit: false });
  const { box } = wc;
  wc.chmod("ssh", 0o700);
  t.match(wc.fsvs("encrypt"), { status: 0, stderr: /keep a copy of \S+\/conf\/age-identity/ });
  t.equal(box.stat("conf/age-identity").mode & 0o777, 0o600);
  wc.commit();
  t.match(stored(wc, "shadow"), ENCRYPTED);
  t.match(stored(wc, "ssh/key"), ENCRYPTED);
  t.equal(stored(wc, "hosts"), "public");
  t.equal(wc.ok("status", "-C", "-C"), "");
  t.equal(box.sh(`svn cat ${wc.url}/shadow | age -d -i conf/age-identity`), "hash");

  wc.write({ shadow: "new" });
  t.match(wc.ok("diff", "shadow"), /^-hash$.*^\+new$/ms);
  wc.ok("revert", "shadow");
  t.equal(wc.read("shadow"), "hash");

  const elsewhere = sandbox(t).folder("restored");
  const trusting = ["checkout", "-otrust_pipes=yes", wc.url];
  const withKey = elsewhere.with({ env: { FSVS_AGE_IDENTITY: `${box.path}/conf/age-identity` } });
  t.match(withKey.fails("checkout", wc.url), "trust_pipes");
  t.strictSame(elsewhere.tree(), {});
  t.match(elsewhere.fails(...trusting), "age-identity");
  t.strictSame(elsewhere.tree(), { hosts: "public", ssh: directory() });
  withKey.ok(...trusting);
  t.strictSame(elsewhere.snapshot(), wc.snapshot());
});

t.test("files that are already versioned follow, and the key never does", async (t) => {
  const box = sandbox(t);
  box.chmod(".", 0o755);
  box.write({ shadow: secret("hash"), later: "public" });
  box.ok("save");
  box.url = box.ok("urls", "dump", "%u");
  t.match(box.fsvs("encrypt").stderr, "older revisions still hold 1 private file in clear");
  const key = box.read("conf/age-identity");
  box.ok("ignore", "--preset", "etc");
  box.write({ "shadow-": secret("old") });
  box.chmod("later", 0o640);
  box.ok("encrypt");
  box.ok("save");
  t.match(stored(box, "shadow"), ENCRYPTED);
  t.match(stored(box, "later"), ENCRYPTED);
  t.notMatch(box.ok("list"), /age-identity|shadow-/);
  t.equal(box.read("conf/age-identity"), key);
  t.equal(box.ok("ignore", "dump").match(/secrets/g).length, 1);
  t.match(box.fsvs("ignore", "./keytab").stderr, "still taken as secrets");
  t.equal(box.fsvs("ignore", "prepend", "./keytab").stderr, "");
});

t.test("given recipients, the machine needs no key", async (t) => {
  const wc = workingCopy(t, { shadow: secret("hash") }, { commit: false });
  wc.box.write({ "conf/age-recipients": "not a key\n" });
  t.match(wc.fails("encrypt"), "age-recipients");
  t.equal(wc.ok("ignore", "dump"), "");

  wc.box.sh("age-keygen -o safe; age-keygen -y safe > conf/age-recipients");
  wc.ok("encrypt");
  wc.commit();
  t.notOk(fs.existsSync(`${wc.box.path}/conf/age-identity`));
  t.equal(wc.box.sh(`svn cat ${wc.url}/shadow | age -d -i safe`), "hash");
});

t.test("without age, the error names the package", async (t) => {
  const wc = workingCopy(t, {}, { commit: false });
  const bare = wc.with({ env: { PATH: `${wc.box.path}/tmp` } });
  t.match(bare.run(process.execPath, wc.program, "encrypt"), {
    status: 2,
    stderr: "install the package age",
  });
});

t.test("a named directory becomes a working copy, or is one again", async (t) => {
  const box = sandbox(t);
  const tree = box.folder("tree", { shadow: secret("hash") });
  t.match(tree.fails("encrypt"), "is not in a working copy");
  t.match(box.fails("encrypt", "--off", "tree"), "is not in a working copy");
  t.match(box.fsvs("encrypt", "tree"), { status: 0, stderr: "is now a working copy of file:" });
  tree.ok("save");
  tree.url = tree.ok("urls", "dump", "%u");
  t.match(stored(tree, "shadow"), ENCRYPTED);
  box.ok("forget", "tree");
  box.ok("encrypt", "tree");
  t.equal(tree.ok("save"), "");
});
