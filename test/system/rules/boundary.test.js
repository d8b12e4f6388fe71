// Rule 2: one boundary says what belongs to a working copy.
import t from "tap";
import { isClean, needsMounts, restored, savedTree, withMounts } from "../../fixtures/accidents.js";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { serve } from "../../fixtures/servers.js";
import { directory, file } from "../../fixtures/tree.js";

function nested(t) {
  const box = sandbox(t);
  const inner = box.folder("wc/etc", { passwd: "root" });
  inner.ok("save");
  return { inner, outer: box.folder("wc", { f: "one" }) };
}

t.test("save leaves an inner working copy out for all commands, and says so once", async (t) => {
  const { inner, outer } = nested(t);
  t.match(outer.fsvs("save", "-qq").stderr, "./etc is a working copy of its own");
  inner.write({ passwd: "changed", new: "new" });
  t.same(outer.fsvs("save"), { status: 0, signal: null, stdout: "", stderr: "" });
  t.ok(isClean(outer));
  outer.write({ f: "two" });
  outer.commit();
  outer.ok("rollback");
  outer.ok("revert", "-R", "-r", "2", ".");
  outer.box.sh("rm -rf waa/*");
  outer.ok("sync-repos");
  outer.commit();
  t.same([restored(outer), inner.tree()], [{ f: "one" }, { new: "new", passwd: "changed" }]);
});

t.test("a restore names the inner working copies with their URLs", async (t) => {
  const { inner, outer } = nested(t);
  outer.ok("save");
  const [url, innerUrl] = [outer, inner].map((wc) => wc.ok("urls", "dump", "%u"));
  for (const command of ["checkout", "export"])
    t.match(
      outer.box.folder(command).fsvs(command, url).stderr,
      `./etc is a working copy of its own, and is restored from ${innerUrl}`,
    );
});

t.test("a directory that is no working copy any more comes back with add", async (t) => {
  const { inner, outer } = nested(t);
  outer.ok("save");
  outer.box.sh(`rm -r "$(dirname "$(grep -l '/etc$' conf/*/README.txt)")"`);
  t.match(outer.fails("save"), `run "fsvs add ${inner.path}"`);
  t.notOk(isClean(outer));
  outer.ok("add", inner.path);
  outer.ok("save");
  t.same(restored(outer), { "etc/passwd": "root", f: "one" });
});

t.test(
  "a change inside an inner working copy does not hide one after it from stop_change",
  async (t) => {
    const outer = workingCopy(t, { "a/f": "f", z: "z" });
    outer.with({ cwd: "a" }).ok("urls", `${outer.box.repository("second")}/trunk`);
    outer.ok("save");
    outer.remove("a/f");
    t.ok(isClean(outer));
    outer.write({ z: "changed" });
    t.notOk(isClean(outer));
  },
);

t.test("another working copy's repository is neither stored nor touched", async (t) => {
  const box = sandbox(t);
  const outer = box.folder("wc", { f: "one" });
  const user = box.folder("user", { u: "u" });
  user.ok("urls", `${box.repository("wc/svn")}/trunk`);
  user.commit();
  t.match(outer.fsvs("save").stderr, "./svn is left out: it is a repository");
  t.same(restored(outer), { f: "one" });
  t.match(outer.fails("add", "svn/format"), "it is a repository");
});

t.test("a checkout that leaves a part out exits with 2", async (t) => {
  const wc = workingCopy(t, { f: "f", "lib/store/data": "data" });
  const target = wc.box
    .folder("target")
    .with({ env: { FSVS_LOCAL_REPO: `${wc.box.path}/target/lib/store` } });
  t.match(target.fails("checkout", wc.url), "./lib/store is in the repository, but is not written");
  t.same(target.tree(), { f: "f", lib: directory() });
});

t.test("going back in time leaves the settings alone, unless they are named", async (t) => {
  const box = sandbox(t);
  const wc = box
    .folder("wc", { f: "one", settings: directory() })
    .with({ env: { FSVS_CONF: `${box.path}/wc/settings` } });
  wc.ok("config", "--global", "conflict=stop");
  wc.ok("save");
  wc.ok("config", "--global", "conflict=both");
  wc.ok("ignore", "./private");
  wc.write({ f: "two" });
  wc.ok("save");
  const settings = () => wc.ok("config", "conflict") + wc.ok("ignore", "dump");
  const before = settings();
  for (const words of [
    ["update", "-r", "1"],
    ["rollback", "-r", "1"],
    ["revert", "-R", "-r", "1", "."],
  ]) {
    const { status, stderr } = wc.fsvs(...words);
    t.same([status, wc.read("f"), settings()], [0, "one", before], words[0]);
    t.match(stderr, "./settings is left as it is");
    wc.ok("update");
  }
  wc.ok("config", "--global", "conflict=local");
  t.match(wc.fsvs("revert", "-R", ".").stderr, "./settings is left as it is");
  wc.ok("revert", "-r", "1", "settings/config");
  t.equal(wc.ok("config", "conflict"), "stop\n");
});

t.test("a filesystem that is absent is left as it was", needsMounts(), async (t) => {
  const wc = savedTree(t, { f: "one", data: directory() });
  wc.box.folder("disk", { x: "precious" });
  t.equal(withMounts(wc, 'mount --bind "$BOX/disk" data; fsvs save').status, 0);
  wc.write({ f: "two" });
  t.match(wc.fails("revert", "data/x"), "./data/x is left as it is");
  t.match(wc.fails("revert", "-R", "-f", "deleted", "."), "./data is left as it is");
  for (const words of [["save"], ["commit", "-m", "x"], ["status"], ["sync-repos"], ["save"]])
    t.match(
      wc.fsvs(...words),
      { status: 0, stderr: /absent-mount.*\/data is left as it was/ },
      words[0],
    );
  t.same(
    [restored(wc), wc.tree()],
    [
      { "data/x": "precious", f: "two" },
      { data: directory(), f: "two" },
    ],
  );

  const other = wc.box.checkout("other", wc.url);
  other.write({ "data/x": "changed", f: "three" });
  other.commit();
  t.match(wc.fails("update"), "./data is left as it is");
  t.same(wc.tree(), { data: directory(), f: "three" });
  t.match(withMounts(wc, 'mount --bind "$BOX/disk" data; fsvs update -qq; cat data/x'), {
    stdout: "changed",
  });

  wc.ok("save", "-o", "unmounted=accept");
  t.same(restored(wc), wc.tree());
  t.equal(wc.fsvs("save").stderr, "");
});

t.test(
  "files that were moved from a filesystem to its mount point are saved",
  needsMounts(),
  async (t) => {
    const wc = savedTree(t, { data: directory() });
    wc.box.folder("disk", { x: "x", y: "y" });
    withMounts(wc, 'mount --bind "$BOX/disk" data; fsvs save');
    wc.sh("cp -a ../disk/. data; echo new >data/z");
    t.equal(wc.fsvs("save").stderr, "");
    t.same(restored(wc), wc.tree());
  },
);

t.test(
  "an old copy under a mount point is not taken for the filesystem",
  needsMounts(),
  async (t) => {
    const wc = savedTree(t, { "data/a": file("old", { mtime: 1e9 }), "data/b": "b" });
    wc.sh("cp -a data ../disk");
    withMounts(wc, 'mount --bind "$BOX/disk" data; printf new >data/a; fsvs save');
    t.match(wc.fsvs("save").stderr, "absent-mount");
    t.equal(restored(wc)["data/a"], "new");
  },
);

t.test(
  "revert does not write into a filesystem that was mounted since",
  needsMounts(),
  async (t) => {
    const wc = savedTree(t, { "data/a": "ours" });
    const disk = wc.box.folder("disk", { a: "theirs" });
    t.match(
      withMounts(wc, 'mount --bind "$BOX/disk" data; fsvs revert -R .').stderr,
      "is left as it is",
    );
    t.same(disk.tree(), { a: "theirs" });
  },
);

t.test("a repository in the tree that is reached through a server is outside", async (t) => {
  const box = sandbox(t);
  const wc = box.folder("wc", { f: "one" });
  const server = await serve(t, box, "svn+test");
  box.sh("mv repository wc/repository; ln -s wc/repository repository");
  wc.ok("urls", `${server.url}/trunk`);
  t.match(wc.fsvs("save").stderr, "./repository is left out");
  wc.write({ f: "two" });
  wc.ok("save");
  wc.ok("rollback");
  t.same(restored(wc), { f: "one", repository: directory() });
  t.ok(isClean(wc));
});

t.test("autosave leaves a tree that is suddenly empty, and save takes it", async (t) => {
  const wc = savedTree(t, { f: "f" });
  wc.box.write({ "conf/autosave": `!/etc\n${wc.path}\n` });
  wc.remove("f");
  t.match(wc.fsvs("autosave"), { status: 0, stderr: /suddenly empty/ });
  t.same(restored(wc), { f: "f" });
  wc.ok("save");
  t.same(restored(wc), {});
});

for (const saves of [false, true]) {
  t.test(
    `rollback does not enter a filesystem that was mounted since${saves ? ", and saved" : ""}`,
    needsMounts(),
    async (t) => {
      const wc = savedTree(t, { f: "one", share: directory() });
      const disk = wc.box.folder("disk", { x: "precious" });
      wc.write({ f: "two" });
      const script = `mount --bind "$BOX/disk" share; ${saves ? "fsvs save;" : ""} fsvs rollback -r 1`;
      t.match(withMounts(wc, script), {
        status: 0,
        stderr: /share is left as it is: another filesystem/,
      });
      t.same([wc.read("f"), disk.tree()], ["one", { x: "precious" }]);
    },
  );
}

t.test("an ignored name is never examined", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.ok("ignore", "./dead", "./new/dead");
  wc.write({ dead: directory(), "new/dead": directory(), "new/alive": "a" });
  const trace = `${wc.box.path}/trace`;
  wc.must("strace", "-f", "-o", trace, "-e", "trace=%file", wc.program, "save");
  t.match(wc.box.read("trace"), '"alive"');
  t.notMatch(wc.box.read("trace"), /dead"/);
});
