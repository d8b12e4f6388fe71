// Somebody else can write to the repository, or runs its server.
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file, link } from "../../fixtures/tree.js";

/** Makes a revision with plain Subversion. Every `put` stores the text "planted". */
function plant(wc, ...actions) {
  wc.box.write({ planted: "planted" });
  wc.box.must("svnmucc", "-m", "planted", "-U", wc.url, ...actions);
}

t.test("a server that sends .. or / in a name is refused", async (t) => {
  const wc = workingCopy(t);
  // A tunnel to the real svnserve, which turns ~ into a dot and ^ into a slash.
  wc.box.write({
    tunnel: file("#!/bin/sh\nsvnserve -t | stdbuf -o0 tr '~^' './'\n", { mode: 0o755 }),
  });
  const url = wc.url.replace("file://", "svn+ssh://localhost");
  const cases = {
    parent: ["mkdir", "parent/~~", "put", "planted", "parent/~~/escaped"],
    slash: ["put", "planted", "slash/~~^escaped"],
    absolute: ["put", "planted", `absolute/${wc.box.path.replaceAll("/", "^")}^jail^escaped`],
    self: ["mkdir", "self/~", "put", "planted", "self/~/escaped"],
  };
  for (const [name, actions] of Object.entries(cases)) {
    plant(wc, "mkdir", name, ...actions);
    const jail = wc.box.folder("jail");
    const inner = wc.box.folder("jail/inner").with({ env: { SVN_SSH: `${wc.box.path}/tunnel` } });
    for (const command of ["export", "checkout"]) {
      t.match(
        inner.fails(command, `${url}/${name}`),
        /illegal path|invalid/i,
        `${name}: ${command}`,
      );
      t.strictSame(Object.keys(jail.tree()), ["inner"]);
    }
  }
});

t.test("an escape or an fsvs:name cannot spell such a name either", async (t) => {
  const wc = workingCopy(t);
  plant(wc, "put", "planted", "..%252Fescaped%25fsvs", "put", "planted", "%252E%252E%25fsvs");
  wc.ok("update");
  t.strictSame(Object.keys(wc.tree()), ["%2E%2E%fsvs", "..%2Fescaped%fsvs"]);

  const digest = `x%25%25${"0".repeat(32)}%25fsvs`;
  plant(wc, "put", "planted", digest, "propset", "fsvs:name", "../escaped", digest);
  t.match(wc.fails("update"), "its fsvs:name does not fit it");
  t.notOk("escaped" in wc.box.tree());
});

t.test("a link that the repository put there earlier is never followed", async (t) => {
  const wc = workingCopy(t, { dir: link("../outside"), file: link("../outside/file") });
  const outside = wc.box.folder("outside", { file: file("private", { mode: 0o600 }) });
  const untouched = () =>
    Object.entries(wc.box.snapshot()).filter(([path]) => /^outside/.test(path));
  const before = untouched();
  plant(
    wc,
    ...["rm", "dir", "mkdir", "dir", "put", "planted", "dir/file"],
    ...["rm", "file", "put", "planted", "file", "propset", "svn:unix-mode", "0666", "file"],
  );
  const expected = { "dir/file": "planted", file: "planted" };
  const links = () => wc.sh("rm -r dir file; ln -s ../outside dir; ln -s ../outside/file file");

  wc.ok("update");
  t.strictSame(wc.tree(), expected);
  links();
  t.notMatch(wc.fsvs("diff", "dir/file", "file").stdout, "private");
  wc.ok("revert", "-R", ".");
  t.strictSame(wc.tree(), expected);

  const exported = wc.box.folder("exported");
  exported.ok("export", "-r", "2", wc.url);
  t.notMatch(exported.fsvs("export", wc.url).stderr, "internal error");

  links();
  plant(
    wc,
    "rm",
    "dir/file",
    "put",
    "planted",
    "dir/new",
    "propset",
    "svn:unix-mode",
    "0777",
    "file",
  );
  t.notMatch(wc.fsvs("update").stderr, "internal error");
  t.strictSame(untouched(), before);
  t.strictSame(outside.tree(), { file: "private" });
});

t.test("a mode that the repository gives a link does not reach its target", async (t) => {
  const wc = workingCopy(t, { link: link("../target") });
  wc.box.write({ target: file("private", { mode: 0o600, mtime: 1e9 }) });
  const before = wc.box.snapshot().target;
  plant(
    wc,
    ...["propset", "svn:unix-mode", "4777", "link", "propset", "svn:owner", "12345 ", "link"],
    ...["propset", "svn:text-time", "2020-01-01T00:00:00.000000Z", "link"],
  );
  wc.ok("update");
  wc.box.checkout("other", wc.url);
  t.equal(wc.box.snapshot().target, before);
});

t.test("a link planted under the name of a side file is not written through", async (t) => {
  const wc = workingCopy(t, { file: "base\n" });
  const other = wc.box.checkout("other", wc.url);
  const trap = link("../target");
  other.write({ file: "theirs\n", "file.mine": trap, "file.r2": trap, "file.r3": trap });
  other.commit();
  wc.box.write({ target: "private" });
  wc.write({ file: "mine\n" });
  wc.ok("update");
  t.has(wc.tree(), { "file.mine": trap, "file.mine.1": "mine\n", "file.r3.1": "theirs\n" });
  t.equal(wc.box.read("target"), "private");
});

for (const property of ["fsvs:update-pipe", "fsvs:install"]) {
  t.test(`an ${property} from the repository does not run unapproved`, async (t) => {
    const wc = workingCopy(t, { file: "old" });
    const command = `touch ${wc.box.path}/ran`;
    plant(wc, "put", "planted", "file", "propset", property, command, "file");
    const refusal = /has not approved\n.*trust_pipes=yes/;
    t.match(wc.fails("update"), refusal);
    t.match(wc.fails("revert", "-r", "3", "file"), refusal);
    t.match(wc.box.folder("exported").fails("export", wc.url), refusal);
    t.match(wc.box.folder("fresh").fails("checkout", wc.url), refusal);
    wc.fsvs("diff", "-r", "3");
    wc.fsvs("cat", "-r", "3", "file");
    t.notOk("ran" in wc.box.tree());
    t.strictSame(wc.tree(), { file: "old" });
  });
}

t.test("the repository cannot write into a WAA that lies in the working copy", async (t) => {
  const outer = workingCopy(t);
  const wc = outer.box.folder("inner").with({ env: { FSVS_WAA: `${outer.box.path}/inner/waa` } });
  wc.sh("mkdir waa");
  plant(outer, "mkdir", "waa", "mkdir", "waa/approved", "put", "planted", "waa/approved/forged");
  t.match(wc.fails("checkout", outer.url), "./waa is in the repository, but is not written");
  t.notOk("waa/approved/forged" in wc.tree());
});
