import * as fs from "node:fs";
import t from "tap";
import {
  changedFiles,
  etckeeperTree,
  exported,
  revisionsOf,
  urlOf,
  withoutTimes,
} from "../../fixtures/git-history.js";
import { hintedCommands } from "../../fixtures/hints.js";
import { differences } from "../../fixtures/judge.js";
import { directory, file, link, needsRoot } from "../../fixtures/tree.js";

const secret = (text) => file(text, { mode: 0o600 });
const ODD_NAMES = ["a b", "it's", 'q"q', "caf\xe9", "caf\xc3\xa9", "back\\slash", "$(x)`y`", "-n"];

t.test("each revision is the tree as etckeeper committed it", async (t) => {
  const tree = etckeeperTree(t, {
    ...Object.fromEntries([...ODD_NAMES, " both ", "tab\t"].map((name) => [name, secret(name)])),
    hosts: "one\n",
    shadow: file("hash", { mode: 0o640 }),
    "ssl/private": directory({ mode: 0o710 }),
    "ssl/private/key": "key",
    "it's empty/\xe9": directory({ mode: 0o2750 }),
    "moved/long": "a line that stays\n".repeat(20),
    turns: "a file",
    localtime: link("/usr/share/zoneinfo/UTC"),
    [`${"\xe9".repeat(200)}`]: "a name that is stored as a digest",
  });
  const wanted = [];
  const record = (message, author) => {
    tree.record(message, { author });
    wanted.push(withoutTimes(tree));
  };
  record("First", "admin");
  tree.chmod("hosts", 0o600);
  tree.chmod("ssl", 0o750);
  record("Only modes");
  tree.remove("turns", "it's empty", "a b", "ssl/private/key", "localtime");
  tree.write({ "turns/inside": "x", localtime: "no link", "a b": link("caf\xe9") });
  tree.sh("mv moved renamed; echo more >>renamed/long; mv \xe9* short");
  record("Kinds and names\n\nWith a second paragraph.");
  tree.remove("turns");
  tree.write({ turns: file("again", { mode: 0o4755 }), hosts: "two\n" });
  record("Last");

  const before = tree.snapshot();
  const { stdout, stderr } = tree.import();
  t.strictSame(tree.snapshot(), before, "neither the tree nor .git is touched");
  t.match(stdout, /^Imported 4 commits as revisions 1 to 4 of file:/);
  t.match(stdout, '"apt remove etckeeper"');
  t.equal(stderr, "");
  wanted.forEach((state, index) => t.strictSame(withoutTimes(exported(tree, index + 1)), state));
  t.match(revisionsOf(tree), [
    { author: "admin", date: /^2020-01-01T12:00:00/, message: /^First$/ },
    { author: "root", date: /^2020-01-02T12:00:00/, message: /^Only modes$/ },
    { message: /^Kinds and names\n\nWith a second paragraph.$/ },
    { message: /^Last$/ },
  ]);
  t.equal(revisionsOf(tree, "renamed/long").length, 2, "a file's log goes through its rename");
  t.equal(tree.ok("status", "-C", "-C"), "");
  tree.ok("verify");
  t.equal(tree.ok("save"), "");
  tree.write({ hosts: "three\n" });
  t.match(tree.ok("save"), "committed revision\t5");
});

t.test("a restore equals the disk, and status shows only what was not committed", async (t) => {
  const tree = etckeeperTree(t, {
    same: file("same", { mtime: 1000 }),
    "new\nline": secret("etckeeper takes this name for two"),
    new: file("one of these two", { mode: 0o640 }),
    "backups/hosts~": "ignored",
    "lvm/archive": directory(),
    edited: "old",
    deleted: "old",
    opened: secret("old"),
  });
  tree.sh("ln same linked");
  const hasAttributes = tree.run("setfattr", "-n", "user.note", "-v", "x", "same").status === 0;
  tree.record("First");
  tree.import();
  t.equal(tree.ok("status"), "");
  const restored = exported(tree, "HEAD");
  restored.sh(`cp -a ${tree.path}/.git ${tree.path}/.etckeeper .; cp -a ${tree.path}/backups .`);
  restored.sh(`touch -r ${tree.path} .`);
  t.equal(differences(tree, restored), "");
  if (hasAttributes) t.match(restored.must("getfattr", "-d", "linked"), 'user.note="x"');

  tree.write({ more: "committed" });
  tree.record("Second");
  tree.write({ edited: "new", added: "new", "lvm/archive/1": "x", "hosts.dpkg-old": "x" });
  tree.remove("deleted");
  tree.chmod("opened", 0o644);
  t.match(tree.import().stdout, "Imported 1 more commit as revision 2");
  t.strictSame(changedFiles(tree), ["added", "deleted", "edited", "opened"]);
});

t.test("owners are kept, also of accounts that are gone", needsRoot("chown"), async (t) => {
  const tree = etckeeperTree(t, {
    passwd: "former:x:4000:4000::/:/bin/false\n",
    named: file("x", { uid: 1, gid: 1 }),
    numbered: file("x", { uid: 4321, gid: 4322 }),
    empty: directory({ uid: 1 }),
    pointer: link("named", { uid: 1 }),
    former: "x",
    stranger: file("x", { mode: 0o4755 }),
  });
  tree.record("First");
  const first = withoutTimes(tree);
  // As etckeeper would have written while the two accounts existed.
  tree.sh(`printf "maybe chown '%s' '%s'\\n" former former stranger stranger >>.etckeeper`);
  tree.git("commit", "-qam", "Old accounts", "--no-verify");
  fs.chownSync(`${tree.path}/named`, 0, 0);
  tree.record("Back to root");
  t.match(tree.import().stderr, /not known here.*: stranger\n/);
  t.strictSame(withoutTimes(exported(tree, 1)), first);
  const owner = (path) => tree.must("svn", "propget", "-r2", "svn:owner", `${urlOf(tree)}/${path}`);
  t.equal(owner("former"), "4000 former\n");
  t.equal(owner("stranger"), "65534 stranger\n");
  t.equal(tree.ok("status"), "");
});

t.test("whoever owns .git is not taken for the owner of all", needsRoot("chown"), async (t) => {
  const tree = etckeeperTree(t, { sudoers: file("x", { mode: 0o440 }) }, { name: "root/etc" });
  tree.record("First");
  const first = withoutTimes(tree);
  tree.sh("chown -R 1:4 .git");
  tree.import();
  t.strictSame(withoutTimes(exported(tree, 1)), first);

  tree.box.sh("rm -rf local waa/* conf/*; chown -R 1:1 root/etc");
  const machine = tree.with({ env: { FSVS_SOFTROOT: `${tree.box.path}/root` } });
  machine.ok("import", "--from", "etckeeper");
  machine.ok("revert", "sudoers");
  t.match(tree.stat("sudoers"), { uid: 0, gid: 0 }, "in /etc, even a chown -R of all is undone");
});

t.test("an older version keeps the ACL and the attributes that git never saw", async (t) => {
  const tree = etckeeperTree(t, { a: secret("one") });
  tree.record("Private");
  if (tree.run("sh", "-c", "setfacl -m u:1:r a && setfattr -n user.note -v x a").status !== 0)
    return t.pass("the filesystem has no ACLs or attributes", { skip: true });
  const attributes = () => tree.must("getfattr", "-d", "-m", "-", "a");
  const wanted = attributes();
  tree.record("Shared");
  tree.sh("echo two >a");
  tree.record("Changed");
  tree.sh("echo uncommitted >a");
  tree.import();
  tree.ok("revert", "-r", "2", "a");
  t.strictSame([tree.read("a"), attributes()], ["one", wanted]);
  tree.ok("revert", "-r", "1", "a");
  t.equal(tree.stat("a").mode & 0o777, 0o600);
  t.equal(attributes(), '# file: a\nuser.note="x"\n\n', "an ACL does not fit another mode");
});

t.test("a commit that bypassed etckeeper leaves no private file open", async (t) => {
  const tree = etckeeperTree(t, { hosts: "x", "was/empty": directory() });
  tree.record("First");
  tree.remove("was");
  tree.write({ key: secret("key"), brief: secret("gone again"), was: "a file now" });
  tree.sh("echo 'touch ran' >>.etckeeper; echo 'maybe chmod 0666 \"$(touch ran)\"' >>.etckeeper");
  tree.sh("git add -A; git commit -qm Bypass --no-verify");
  tree.remove("brief");
  tree.record("Third");
  t.match(tree.import().stderr, /\.etckeeper has 2 lines that cannot be used, such as "touch ran"/);
  const second = exported(tree, 2);
  t.equal(second.stat("key").mode & 0o777, 0o600);
  t.equal(second.stat("brief").mode & 0o777, 0o600);
  t.equal(second.read("was"), "a file now");
  t.notOk(fs.existsSync(`${tree.path}/ran`));
});

t.test("the directory is found, and a wrong one is explained", async (t) => {
  const tree = etckeeperTree(t, { hosts: "x" }, { name: "root/etc" });
  const { box } = tree;
  t.match(tree.fails("import", "--from", "etckeeper", "."), "has no commit on its current branch");
  tree.record("First");
  t.match(box.fails("import", tree.path), "--from is missing");
  t.match(box.fails("import", "--from", "cvs", tree.path), 'cannot import from "cvs"');
  t.match(box.fails("import", "--from", "git", "missing"), "missing does not exist");
  box.write({ "hg/.hg": directory() });
  t.match(box.fails("import", "--from", "etckeeper", "hg"), /has no \.git\n.*history in \.hg/);
  t.strictSame(fs.readdirSync(`${box.path}/conf`), [], "a refusal sets nothing up");
  const machine = box.with({ env: { FSVS_SOFTROOT: `${box.path}/root` } });
  t.match(machine.ok("import", "--from", "etckeeper"), /^Imported 1 commit .*\/etc\/trunk/);

  const plain = box.folder("plain", { a: "x" });
  plain.sh("git init -q; git add -A; git commit -qm First");
  const [hinted] = hintedCommands(plain.fails("import", "--from", "etckeeper", "."));
  t.match(plain.ok(...hinted), "Imported 1 commit");
});
