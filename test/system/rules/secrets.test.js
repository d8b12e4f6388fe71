// Rule 4: secrets are decided where bytes leave.
import { execFileSync } from "node:child_process";

import t from "tap";
import { runWithFault } from "../../fixtures/faults.js";
import { dumpOf, followHint, isClean, restored, savedTree } from "../../fixtures/accidents.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file } from "../../fixtures/tree.js";

const needsBirthTimes = () =>
  execFileSync("sh", ["-c", 'file=$(mktemp); stat -c %W "$file"; rm "$file"']).toString() === "0\n"
    ? { skip: "needs a filesystem with birth times" }
    : {};

const secret = (text = "") => file(`TOPSECRET${text}`, { mode: 0o600 });

function encrypting(t, literal) {
  const wc = workingCopy(t, literal);
  wc.ok("encrypt");
  return wc;
}

/** A working copy whose file `key` goes through a pipe. */
function piping(t) {
  const wc = workingCopy(t, { f: "f" });
  wc.write({ key: "TOPSECRET" });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "key");
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "key");
  wc.commit();
  return wc;
}

t.test("under encrypt, no way into a commit lets a private file go in clear", async (t) => {
  const wc = encrypting(t, { later: "public", "dir/old": "public", open: "open" });
  wc.ok("ignore", "prepend", "./named", "./added", "take,./taken");
  wc.write({
    named: secret(1),
    added: secret(2),
    taken: secret(3),
    later: secret(4),
    dir: directory({ mode: 0o750 }),
    "dir/old": "TOPSECRET5",
    "dir/sub/new": "TOPSECRET6",
    open: "still open",
  });
  wc.ok("add", "added");
  wc.commit(".", "named");
  t.notMatch(dumpOf(wc), "TOPSECRET");
  t.match(dumpOf(wc), "still open");
  t.same(restored(wc), wc.tree());
  t.ok(isClean(wc));
});

t.test("loading other patterns does not end encryption, and --off does", async (t) => {
  const wc = encrypting(t, { f: "f" });
  t.match(wc.fsvs("ignore", "load", { input: "./x\n" }).stderr, "encrypt --off");
  wc.write({ key: secret() });
  wc.commit();
  t.notMatch(dumpOf(wc), "TOPSECRET");
  wc.ok("encrypt", "--off");
  wc.write({ key: secret(" still"), other: file("in clear", { mode: 0o600 }) });
  wc.commit();
  t.same(
    [/TOPSECRET/, /in clear/].map((text) => text.test(dumpOf(wc))),
    [false, true],
  );
});

t.test(
  "an encrypted tree that was moved after the WAA was lost is not saved in clear",
  async (t) => {
    const wc = encrypting(t, { f: "f" });
    wc.write({ key: secret() });
    wc.box.sh("rm -rf waa/*; mv wc moved");
    const moved = wc.box.folder("moved");
    followHint(moved, moved.fails("save"));
    followHint(moved, moved.fails("save"));
    moved.ok("save");
    t.same(restored(moved), moved.tree());
    t.notMatch(dumpOf(wc), "TOPSECRET");
  },
);

t.test("a rollback to before encrypt keeps the files encrypted", async (t) => {
  const wc = encrypting(t, { key: file("old", { mode: 0o600 }) });
  wc.commit();
  wc.ok("rollback", "-r", "2");
  wc.write({ key: secret() });
  wc.commit();
  t.notMatch(dumpOf(wc), "TOPSECRET");
});

const RETURNS = {
  "it was deleted": (wc) => (wc.remove("key"), wc.commit(), wc),
  "it was unversioned": (wc) => (wc.ok("unversion", "key"), wc.commit(), wc),
  "an update removed it": (wc) => (
    wc.ok("update", "-r", "2"),
    wc.must("svn", "rm", "-q", "-m", "x", `${wc.url}/key`),
    wc.ok("update"),
    wc
  ),
  "the WAA was lost too": (wc) => {
    wc.remove("key");
    wc.commit();
    wc.box.sh("rm -rf waa/*");
    wc.ok("sync-repos");
    return wc;
  },
  "another working copy deleted it": (wc) => (
    wc.remove("key"),
    wc.commit(),
    wc.box.checkout("other", wc.url)
  ),
};

for (const [name, leave] of Object.entries(RETURNS)) {
  t.test(`a path gets its pipe back after ${name}`, async (t) => {
    const wc = leave(piping(t));
    wc.write({ key: "TOPSECRET again" });
    t.equal(wc.ok("prop-get", "fsvs:commit-pipe", "key"), "base64\n");
    wc.commit("-o", "trust_pipes=yes");
    t.notMatch(dumpOf(wc), "TOPSECRET");
    t.equal(restored(wc).key, "TOPSECRET again");
  });
}

t.test("a killed update still learns the pipe of a file that came and went", async (t) => {
  const wc = piping(t);
  const other = wc.box.checkout("other", wc.url, "-o", "trust_pipes=yes");
  wc.write({ passing: "TOPSECRET", plain: "news" });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "passing");
  wc.commit();
  wc.remove("passing");
  wc.commit();
  runWithFault(other, { calls: "rename", path: "other/*" }, "update");
  other.ok("update");
  other.write({ passing: "TOPSECRET again" });
  t.equal(other.ok("prop-get", "fsvs:commit-pipe", "passing"), "base64\n");
});

t.test("a pipe follows the file through a rename, a hard link and a side file", async (t) => {
  const wc = piping(t);
  wc.sh("cp key key.mine; ln key linked");
  wc.commit();
  wc.sh("rm linked");
  wc.commit();
  wc.sh("mv key renamed");
  wc.commit();
  t.notMatch(dumpOf(wc), "TOPSECRET");
});

const RENAMES = {
  "it was written to": "echo more >>d/key; mv d/key d/old; fsvs save",
  "its directory was renamed, and an editor replaced it": "mv d e; sed -i s/T/T/ e/key; fsvs save",
  "the deletion was saved first": "mv d/key key; fsvs save d; fsvs save",
  "its pipe was not committed yet":
    "echo TOPSECRET >n; fsvs ps fsvs:store metadata n; mv n m; ! fsvs save",
};

for (const [name, script] of Object.entries(RENAMES)) {
  t.test(`a renamed file keeps its guard although ${name}`, needsBirthTimes(), async (t) => {
    const wc = workingCopy(t, { "d/key": "TOPSECRET" }, { commit: false });
    wc.ok("prop-set", "fsvs:store", "metadata", "d/key");
    wc.commit();
    wc.sh(`fsvs() { '${wc.program}' "$@"; }; ${script}`);
    t.match(dumpOf(wc), "Revision-number: 3");
    t.notMatch(dumpOf(wc), "TOPSECRET");
  });
}

t.test("another file that gets a secret's inode does not get its guard", async (t) => {
  const wc = workingCopy(t, { key: "TOPSECRET" }, { commit: false });
  wc.ok("prop-set", "fsvs:store", "metadata", "key");
  wc.commit();
  wc.remove("key");
  wc.write({ other: "to be stored" });
  wc.commit();
  t.same(restored(wc), { other: "to be stored" });
});

t.test("a restored tree goes on encrypting, or refuses until that is set up", async (t) => {
  const wc = encrypting(t, { f: "f" });
  wc.commit();
  const other = wc.box.folder("other").with({ env: { FSVS_CONF: wc.box.folder("new-conf").path } });
  other.ok("checkout", wc.url);
  other.write({ key: secret(), open: "open" });
  followHint(other, other.fails("save"));
  other.ok("save");
  t.equal(other.ok("cat", "key"), "TOPSECRET");
  t.notMatch(dumpOf(wc), "TOPSECRET");
});

t.test("an empty group, or a prop-del of no pipe, does not end encryption", async (t) => {
  const wc = workingCopy(t, { key: "public" });
  wc.ok("prop-del", "fsvs:commit-pipe", "key");
  wc.ok("encrypt");
  const group = wc.box.read("conf/groups/secrets");
  wc.box.write({ "conf/groups/secrets": "" });
  wc.write({ key: secret() });
  t.match(wc.fails("commit", "-m", "x"), "has no pipe on this machine");
  wc.box.write({ "conf/groups/secrets": group });
  wc.commit();
  t.notMatch(dumpOf(wc), "TOPSECRET");
});

t.test("a private file with a pipe of its own is named", async (t) => {
  const wc = encrypting(t, { f: "f" });
  wc.write({ key: secret() });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "key");
  t.match(wc.fsvs("save").stderr, "./key is private, but goes through its own");
});

t.test("the key is not stored under another name", async (t) => {
  const wc = encrypting(t, { f: "f" });
  wc.ok("encrypt", "--off");
  wc.sh("ln ../conf/age-identity linked");
  wc.commit();
  t.notMatch(dumpOf(wc), "AGE-SECRET-KEY");
});

t.test("a new inner working copy keeps the pipes of the outer one", async (t) => {
  const outer = encrypting(t, { "ssl/f": "f" });
  outer.write({ "ssl/key": secret() });
  outer.commit();
  const inner = outer.with({ cwd: "ssl" });
  inner.ok("urls", `${outer.box.repository("second")}/trunk`);
  inner.commit();
  t.notMatch(dumpOf(outer, "second"), "TOPSECRET");
});

t.test("a purge outlasts the WAA, a renamed directory and an outer commit", async (t) => {
  const wc = savedTree(t, { "d/key": "TOPSECRET", "d/f": "f" });
  wc.ok("purge", "--yes", "d/key");
  wc.box.sh("rm -rf waa/*");
  wc.ok("sync-repos");
  t.match(wc.fails("commit", "-m", "x", "d/key"), "it was purged");
  wc.box.ok("urls", `${wc.box.repository("outer")}/trunk`);
  t.match(wc.box.fails("commit", "-m", "x", "wc", "home"), "./wc/d/key is not committed");
  wc.sh("mv d e");
  t.match(wc.fails("save"), "./e/key is not committed");
  t.notMatch(dumpOf(wc, "local") + dumpOf(wc, "outer"), "TOPSECRET");
});

t.test("prop-del ends a pipe, also under encrypt and in other working copies", async (t) => {
  const wc = encrypting(t, { f: "f" });
  wc.write({ key: secret() });
  wc.commit();
  wc.ok("encrypt", "--off");
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  wc.ok("encrypt");
  for (const name of ["fsvs:commit-pipe", "fsvs:update-pipe"]) wc.ok("prop-del", name, "key");
  wc.commit("key");
  wc.write({ key: secret(" in clear") });
  wc.commit("key");
  t.equal(wc.must("svn", "cat", `${wc.url}/key`), "TOPSECRET in clear");
  other.ok("update");
  other.write({ key: "from the other" });
  other.commit();
  t.equal(wc.must("svn", "cat", `${wc.url}/key`), "from the other");
});

t.test("storing a private file's content again encrypts it", async (t) => {
  const wc = encrypting(t, { f: "f" });
  wc.ok("ignore", "prepend", "take,./key");
  wc.write({ key: secret() });
  wc.ok("prop-set", "fsvs:store", "checksum", "key");
  wc.commit();
  wc.ok("prop-set", "fsvs:store", "full", "key");
  wc.commit();
  t.notMatch(dumpOf(wc), "TOPSECRET");
  t.equal(restored(wc).key, "TOPSECRET");
});

for (const accident of ["true", "rm -rf waa/*", "mv wc/etc wc/moved"]) {
  t.test(
    `an outer working copy keeps the secrets of an inner one, after "${accident}"`,
    async (t) => {
      const outer = workingCopy(t, {}, { commit: false });
      const inner = outer.box.folder("wc/etc", {
        shadow: secret(),
        piped: "TOPSECRET",
        hosts: "open",
      });
      inner.ok("urls", `${outer.box.repository("second")}/trunk`);
      inner.ok("encrypt");
      inner.ok("prop-set", "fsvs:commit-pipe", "base64", "piped");
      inner.commit();
      outer.box.sh(accident);
      outer.commit("-o", "trust_pipes=yes");
      t.match(dumpOf(outer), "open");
      t.notMatch(dumpOf(outer), "TOPSECRET");
    },
  );
}

t.test("a purged path stays out, even if it was unversioned or is named", async (t) => {
  const wc = savedTree(t, { key: "TOPSECRET", gone: "TOPSECRET too", f: "f" });
  wc.ok("unversion", "key");
  wc.remove("gone");
  wc.ok("save");
  wc.ok("purge", "--yes", "key", "gone");
  wc.write({ gone: "TOPSECRET too", f: "g" });
  t.match(
    wc.fails("commit", "-m", "all", "f", "key"),
    /\.\/key is not committed: it was purged\nhint: .*fsvs add/,
  );
  wc.ok("save");
  t.same(restored(wc), { f: "g" });
  t.notMatch(dumpOf(wc, "local"), "TOPSECRET");
  wc.ok("add", "key");
  wc.ok("save");
  t.same(restored(wc), { f: "g", key: "TOPSECRET" });
});
