import t from "tap";
import { changedFiles, etckeeperTree, exported, gitTree } from "../../fixtures/git-history.js";
import { dumpOf } from "../../fixtures/repository.js";
import { sandbox } from "../../fixtures/sandbox.js";
import { directory, file } from "../../fixtures/tree.js";

const secret = (text) => file(text, { mode: 0o600 });
const secretsIn = (box) => [...new Set(dumpOf(box, "local").match(/SECRET-[\w-]+/g))];

/** As on a real machine, the configuration folder lies in the tree. */
function etcWithSettings(t, literal, makeTree = gitTree) {
  const box = sandbox(t);
  box.env.FSVS_CONF = `${box.path}/tree/fsvs`;
  return makeTree(t, { ...literal, fsvs: directory() }, { box });
}

t.test("with encrypt set up first, no revision shows a secret", async (t) => {
  const literal = {
    hosts: "PUBLIC-hosts",
    shadow: secret("SECRET-first"),
    deleted: secret("SECRET-deleted"),
    "private later": "SECRET-later",
    "private only on disk": "SECRET-uncommitted",
    "opened later": secret("SECRET-opened"),
    "closed later/file": "SECRET-directory",
    "careless name": "SECRET-renamed",
    "careless copy": "SECRET-first",
  };
  const tree = etcWithSettings(t, literal, etckeeperTree);
  tree.record("First");
  tree.write({ shadow: "SECRET-second", "private later": secret("SECRET-changed") });
  tree.sh("mv 'careless name' key; chmod 600 key; chmod 644 opened*; chmod 700 closed*");
  tree.remove("deleted", "careless copy");
  tree.record("Second");
  tree.chmod("closed later", 0o755);
  tree.chmod("private only on disk", 0o600);
  t.match(tree.fsvs("encrypt", tree.path), { status: 0, stderr: "is now a working copy" });
  tree.record("With the settings");
  t.notMatch(tree.git("ls-files"), "age-identity");
  t.match(tree.git("ls-files"), "age-recipients");

  t.equal(tree.import().stderr, "");
  t.strictSame(secretsIn(tree.box), []);
  t.match(dumpOf(tree.box, "local"), "PUBLIC-hosts");
  t.match(exported(tree, 1).tree(), { shadow: "SECRET-first", deleted: "SECRET-deleted" });
  t.strictSame(
    changedFiles(tree).filter((path) => !path.endsWith("/Ign")),
    [],
  );
  tree.write({ deleted: "SECRET-returned", new: secret("SECRET-new") });
  tree.ok("save");
  t.strictSame(secretsIn(tree.box), []);
  tree.ok("verify");
});

t.test("save --encrypt keeps the key from git too", async (t) => {
  const tree = etcWithSettings(t, { hosts: "x" });
  tree.ok("save", "--encrypt", "--ignore", "./.git");
  tree.record("First");
  t.match(tree.git("ls-files"), "age-recipients");
  t.notMatch(tree.git("ls-files"), "age-identity");
});

t.test("a key that git has committed is named, and is not imported", async (t) => {
  const tree = etcWithSettings(t, { hosts: "x" });
  tree.sh("age-keygen -o fsvs/age-identity 2>/dev/null; cp fsvs/age-identity copy");
  tree.write({ "fsvs/.gitignore": "no final newline" });
  tree.record("First");
  tree.remove("copy");
  tree.record("Second");
  const { stderr } = tree.import();
  t.match(stderr, /the key \S+ is in the git repository of /);
  t.match(stderr, "./copy is not imported: it is a copy of the key");
  t.strictSame(secretsIn(tree.box), []);
  tree.sh(/"(git -C .*)" keeps/.exec(stderr)[1]);
  tree.record("Third");
  t.notMatch(tree.git("ls-files"), "age-identity");
  t.match(tree.fsvs("encrypt").stderr, /is in the git repository of .*decrypt the secrets\n/);
});

t.test("with git alone, a deleted file counts as a secret; groups apply too", async (t) => {
  const tree = gitTree(t, { page: "PUBLIC", deleted: "SECRET-deleted", "a.sum": "SECRET-sum" });
  const { box } = tree;
  tree.record("First");
  tree.remove("deleted");
  tree.record("Second");
  box.write({ "conf/groups/sums": "auto-prop fsvs:store checksum\n" });
  tree.ok("encrypt", ".");
  tree.ok("ignore", "prepend", "group:sums,./*.sum");
  box.sh("mv conf/age-recipients recipients; echo nonsense >conf/age-recipients");
  t.match(tree.fails("import", "--from", "git"), /cannot import commit \w+: .*\.\/deleted/);
  box.sh("mv recipients conf/age-recipients");
  tree.import();
  t.strictSame(secretsIn(box), []);
  t.equal(tree.ok("status", "-C", "-C"), "");

  tree.write({ page: secret("SECRET-page"), added: secret("SECRET-added") });
  tree.record("Third");
  box.sh("mv conf lost; mkdir conf; rm -r waa/*");
  t.match(tree.fails("import", "--from", "git"), "private files are to be encrypted");
  tree.ok("encrypt", ".");
  t.match(tree.import().stderr, "earlier import still hold 1 private file in clear: ./page");
  t.strictSame(secretsIn(box), []);
});
