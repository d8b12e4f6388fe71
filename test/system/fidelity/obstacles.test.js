// What cannot be restored is named, the rest is restored, and the repository loses nothing.
import { spawnSync } from "node:child_process";
import t from "tap";
import { FSVS, workingCopy } from "../../fixtures/sandbox.js";
import { device, directory, file, isRoot, needsRoot } from "../../fixtures/tree.js";
import { differences, linkGroups } from "../../fixtures/judge.js";
import { USER, userSandbox } from "../../fixtures/ordinary-user.js";

const mayMount = isRoot && spawnSync("unshare", ["--mount", "true"]).status === 0;
const needsMounts = () => (mayMount ? {} : { skip: "needs the right to mount a filesystem" });

/** Runs a script in which "fsvs" works, and whose mounts end with it. */
const withMounts = (folder, script) =>
  folder
    .with({ env: { FSVS_PROGRAM: FSVS } })
    .run("unshare", "--mount", "bash", "-ec", `fsvs() { "$FSVS_PROGRAM" "$@"; }\n${script}`);

t.test("a user restores root's tree", needsRoot("make that tree"), async (t) => {
  const { box, asUser } = userSandbox(t);
  const url = `${box.repository()}/trunk`;
  const areas = { FSVS_WAA: box.folder("root-waa").path, FSVS_CONF: box.folder("root-conf").path };
  const asRoot = (name, tree) => box.folder(name, tree).with({ program: FSVS, env: areas });
  const wc = asRoot("wc", { ping: file("1", { mode: 0o4755, uid: 8 }), null: device("c", 1, 3) });
  wc.sh(
    "setcap cap_net_raw+ep ping; setfattr -n trusted.a -v 1 ping; setfattr -n user.a -v 1 ping",
  );
  wc.ok("urls", url);
  wc.commit();
  const mine = box.folder("mine");
  box.must("chown", "-R", `${USER}:${USER}`, "mine", "repository", "home");

  const { status, stderr } = mine.fsvs("checkout", url, "-W", "chown-eperm=always");
  t.equal(status, 2, "the device is left out");
  for (const text of [/security\.capability.*ping/, /trusted\.a.*ping/, /owner.*ping/, /null/])
    t.match(stderr, text);
  t.equal(mine.must("getfattr", "-dm-", "ping"), '# file: ping\nuser.a="1"\n\n');
  t.equal(mine.stat("ping").mode & 0o7777, 0o755, "not setuid for another owner");
  t.equal(mine.ok("status"), "");

  mine.must(...asUser, "sh", "-c", "echo 2 >ping; setfattr -n user.b -v 2 ping");
  mine.commit();
  mine.must(...asUser, "sh", "-c", "echo 3 >ping");
  mine.ok("revert", "-R", ".", "-W", "restore-special=ignore");
  mine.ok("sync-repos");
  t.equal(mine.ok("status"), "");
  mine.commit();
  wc.ok("update");
  t.equal(wc.read("ping"), "2\n");
  t.match(wc.stat("ping"), { uid: 8, mode: 0o104755 });
  t.match(wc.must("getfattr", "-dm-", "ping"), /capability.*\ntrusted\.a.*\nuser\.a.*\nuser\.b/);
  t.ok(wc.stat("null").isCharacterDevice());

  const strict = box.folder("strict");
  box.must("chown", `${USER}:${USER}`, "strict");
  t.match(strict.fails("checkout", url, "-W", "restore-xattr=stop"), "ping");
});

t.test("a user's read-only directories and unreadable files", async (t) => {
  const { box, asUser } = userSandbox(t);
  const sh = (folder, script) => folder.must(...asUser, "bash", "-ec", script);
  const url = `file://${box.path}/repository`;
  sh(box, "svnadmin create repository; mkdir wc other");
  const [wc, other] = ["wc", "other"].map((cwd) => box.with({ cwd }));
  sh(wc, "mkdir -p ro/sub; echo 1 | tee ro/a ro/sub/b >secret; chmod -R a-w ro; chmod 0 secret");
  wc.ok("urls", url);
  t.match(wc.fails("commit", "-m", "test"), /secret.*[Pp]ermission denied/);
  sh(wc, "chmod 400 secret");
  wc.commit();
  other.ok("checkout", url);

  sh(wc, "chmod -R u+w ro; echo 2 >ro/a; rm -r ro/sub; setfattr -n user.a -v 1 ro ro/a");
  sh(wc, "chmod -R a-w ro");
  wc.commit();
  other.ok("update");
  t.equal(differences(wc, other) + other.ok("status"), "");

  sh(other, "chmod 0 secret ro");
  t.match(other.fsvs("status").stdout, /secret/);
  t.notMatch(other.fsvs("status").stdout, /^D/m, "what cannot be seen is not deleted");
  other.fsvs("revert", "-R", ".");
  t.equal(differences(wc, other) + other.ok("status"), "");
});

t.test("a filesystem without extended attributes", needsMounts(), async (t) => {
  const wc = workingCopy(t, { "dir/file": "1" }, { commit: false });
  wc.sh("setfattr -n user.a -v 1 dir/file; setfacl -m u:1234:r dir/file; setfacl -dm u:1:r dir");
  wc.commit();
  const { status, stdout, stderr } = withMounts(
    wc.box.folder("poor"),
    `mount -t ramfs none .; cd "$PWD"; fsvs checkout -q ${wc.url} >/dev/null; fsvs status
     cat dir/file; echo 2 >dir/file; touch dir/new; fsvs commit -m test >/dev/null`,
  );
  t.equal(status, 0);
  t.equal(stdout, "1");
  for (const text of [
    /user\.a.*dir\/file/,
    /posix_acl_access.*dir\/file/,
    /posix_acl_default.*dir/,
  ])
    t.match(stderr, text);
  const attributes = (folder) => folder.must("getfattr", "-dm-", "dir", "dir/file");
  t.equal(attributes(wc.box.checkout("again", wc.url)), attributes(wc));
});

t.test("hard links across a mount point", needsMounts(), async (t) => {
  const wc = workingCopy(t, { a: "1", boot: directory() }, { commit: false });
  wc.sh("ln a boot/b");
  wc.commit();
  const { status, stdout, stderr } = withMounts(
    wc.box.folder("split", { boot: directory() }),
    `mount -t tmpfs none boot; fsvs checkout ${wc.url} >/dev/null; fsvs status; cat a boot/b
     fsvs commit -o change_check=full -m test >/dev/null`,
  );
  t.equal(status, 0);
  t.equal(stdout, "11");
  t.match(stderr, "./boot/b is restored as a copy of ./a");
  t.strictSame(linkGroups(wc.box.checkout("again", wc.url).path), [["./a", "./boot/b"]]);
});

t.test("an immutable file", needsRoot("set the flag"), async (t) => {
  const wc = workingCopy(t, { edited: "1", removed: "1", mode: "1", free: "1", "dir/in": "1" });
  const other = wc.box.checkout("other", wc.url);
  const locked = ["edited", "removed", "mode", "dir"];
  wc.sh("echo 2 | tee edited free dir/in >dir/new; rm removed; chmod 600 mode; chmod 700 dir");
  wc.commit();
  try {
    if (other.run("chattr", "+i", ...locked).status !== 0) return t.skip("the flag cannot be set");
    const { status, stderr } = other.fsvs("update");
    t.equal(status, 2);
    for (const name of locked) t.match(stderr, new RegExp(`\\./${name}.* immutable`));
    t.equal(other.read("free"), "2\n");
    t.equal(other.ok("status"), "");
    other.commit();
  } finally {
    other.run("chattr", "-i", ...locked);
  }
  t.equal(differences(wc, wc.box.checkout("again", wc.url)), "");
  other.ok("update");
  t.strictSame(other.snapshot(), wc.snapshot());
});
