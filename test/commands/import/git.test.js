import * as fs from "node:fs";
import t from "tap";
import { changedFiles, exported, gitTree, revisionsOf, urlOf } from "../../fixtures/git-history.js";
import { objects } from "../../fixtures/machine.js";
import { file, link, needsRoot } from "../../fixtures/tree.js";

const modeIn = (folder, path) => folder.stat(path).mode & 0o7777;

t.test("modes are those on disk, and private where nothing is known", async (t) => {
  const tree = gitTree(t, {
    key: file("key", { mode: 0o600 }),
    script: file("echo", { mode: 0o640 }),
    "old name": "renamed later",
    "gone/file": "deleted later",
    large: Buffer.alloc(300_000, "0123456789\n"),
    empty: "",
  });
  tree.record("First");
  tree.chmod("script", 0o750);
  tree.remove("gone");
  tree.git("mv", "old name", "new name");
  tree.record("Second");
  t.match(tree.import().stderr, /1 deleted file is not known.*: \.\/gone\/file\n$/);
  const first = exported(tree, 1);
  const modes = ["key", "script", "old name", "gone", "gone/file"].map((at) => modeIn(first, at));
  t.strictSame(modes, [0o600, 0o640, 0o644, 0o700, 0o600]);
  t.equal(first.md5("large"), tree.md5("large"));
  t.equal(tree.ok("status", "-C", "-C"), "");
  tree.ok("verify");
});

t.test("merges, empty commits, submodules and tags", async (t) => {
  const tree = gitTree(t, { a: "one" }, { init: ["--object-format=sha256"] });
  tree.record("First");
  tree.sh("git tag v1.0; git tag -am note release/1; git tag 2020; git checkout -qb side");
  tree.write({ b: "from the side" });
  tree.record("On the side");
  tree.sh("git tag aside; git checkout -q main");
  tree.record("Empty");
  tree.commitWith(["git", "merge", "-q", "--no-ff", "-m", "Merge", "side"]);
  tree.write({ "sub/inside": "x" });
  tree.sh("cd sub; git init -q --object-format=sha256; git add -A; git commit -qm Inner");
  tree.record("Submodule");
  tree.sh("git tag release-1; git gc -q");

  const { stdout, stderr } = tree.import();
  t.match(stdout, "Imported 4 tags");
  t.match(stderr, "submodule is stored as an empty directory");
  t.match(stderr, 'the tag "release/1" is called "release-1-2" here');
  t.match(stderr, /name no imported commit: aside\n/);
  t.strictSame(
    revisionsOf(tree).map(({ message }) => message),
    ["First", "Empty", "Merge", "Submodule", "Import 4 tags from git"],
  );
  t.strictSame(exported(tree, 2).tree(), { a: "one" });
  t.strictSame(exported(tree, 3).tree(), { a: "one", b: "from the side" });
  const tags = objects(tree.ok("tag", "--json")).map(({ name, revision }) => [name, revision]);
  t.strictSame(Object.fromEntries(tags), {
    "v1.0": 1,
    "release-1-2": 1,
    "tag-2020": 1,
    "release-1": 4,
  });
  t.strictSame(changedFiles(tree), ["sub/inside"]);
  tree.git("tag", "-f", "v1.0");
  t.match(tree.import(), {
    stdout: /^Every commit is in \S+ already.\n$/,
    stderr: "stays at revision 1",
  });
  t.match(tree.ok("save"), "committed revision\t6");
});

t.test("messages and authors in other encodings become UTF-8", async (t) => {
  const tree = gitTree(t, { a: "x" });
  tree.record("First");
  const append = (headers, message) => {
    const start = `tree ${tree.git("rev-parse", "HEAD^{tree}")}parent ${tree.git("rev-parse", "HEAD")}`;
    const input = `${start}${headers}\n\n${message}`;
    const id = tree.git("hash-object", "-wt", "commit", "--literally", "--stdin", { input });
    tree.git("update-ref", "HEAD", id.trim());
  };
  const committer = "committer c <c@example.org> 1700000000 +0000";
  append(`author Caf\xe9 <a@b> 1600000000 +0200\n${committer}`, "caf\xe9\r\ncaf\xc3\xa9\r\n");
  append(`author \xe1 <a@b> 1600000001 +0000\n${committer}\nencoding KOI8-R`, "\xc4\xc1\n");
  append(`author  <only@mail> nonsense\n${committer}\nencoding no-such-thing`, "");
  tree.import();
  const utf8 = (text) => Buffer.from(text, "latin1").toString();
  t.strictSame(
    revisionsOf(tree)
      .slice(1)
      .map(({ author, date, message }) => [utf8(author), date.slice(0, 19), utf8(message)]),
    [
      ["Café", "2020-09-13T12:26:40", "café\ncafé"],
      ["А", "2020-09-13T12:26:41", "да"],
      ["only@mail", "2023-11-14T22:13:20", ""],
    ],
  );
});

t.test("a date finds its revision, also in the other trees of the repository", async (t) => {
  const tree = gitTree(t);
  const other = tree.box.folder("other", { note: "before" });
  other.ok("save");
  for (const text of ["between", "just before"]) {
    other.write({ note: text });
    other.ok("save");
  }
  const dates = [
    "2019-01",
    "2019-02",
    "2019-03",
    "1999-01",
    "2019-05",
    "2099-01",
    "2019-07",
    "2019-08",
  ];
  for (const month of dates) {
    tree.write({ note: month });
    tree.record(month, { date: `${month}-10T12:00:00Z` });
  }
  tree.import();
  t.strictSame(
    revisionsOf(tree).map(({ date }) => date.slice(0, 7)),
    dates,
  );
  const at = (wc, date) => wc.ok("cat", "-r", `{${date}}`, "note");
  for (const month of ["2019-01", "2019-02", "2019-07", "2019-08"])
    t.equal(at(tree, `${month}-20`), month);
  t.match(tree.fails("cat", "-r", "{2018-01-01}", "note"), "does not exist");
  const first = new Date(Date.parse(revisionsOf(other)[0].date) + 1).toISOString();
  t.equal(at(other, first), "before");
  t.match(other.fails("cat", "-r", "{2020-01-01}", "note"), "does not exist");
  t.equal(other.ok("status"), "");
  other.write({ note: "after" });
  t.match(other.ok("save"), "committed revision\t12");
});

t.test("nothing that the repository or the environment names is run", async (t) => {
  const tree = gitTree(t, { a: "one", ".gitattributes": "* diff=own filter=own\n" });
  const { box } = tree;
  tree.record("First");
  tree.write({ a: "two" });
  tree.record("Second");
  const program = `${box.path}/program`;
  box.write({ program: file(`#!/bin/sh\ntouch ${box.path}/ran\n`, { mode: 0o755 }) });
  const settings = `core.fsmonitor core.pager core.sshCommand core.alternateRefsCommand diff.external
    diff.own.textconv diff.own.command filter.own.clean filter.own.smudge gpg.program`;
  for (const name of settings.split(/\s+/)) tree.git("config", name, program);
  for (const hook of ["reference-transaction", "post-index-change", "pre-auto-gc"])
    tree.write({ [`.git/hooks/${hook}`]: link(program) });
  const env = { GIT_EXTERNAL_DIFF: program, GIT_DIR: "/nowhere", GIT_TRACE: `${box.path}/ran` };
  const before = tree.snapshot();
  t.match(tree.with({ env }).ok("import", "--from", "git"), "Imported 2 commits");
  t.strictSame(tree.snapshot(), before);

  // git would fetch what a partial clone lacks, with the program that the clone names.
  const id = tree.git("rev-parse", "HEAD~:a").trim();
  tree.remove(`.git/objects/${id.slice(0, 2)}/${id.slice(2)}`);
  tree.sh(`git config core.repositoryformatversion 1; git config extensions.partialClone origin
    git config remote.origin.url "$PWD"; git config remote.origin.uploadpack ${program}`);
  box.must("cp", "-a", "tree", "partial");
  t.match(box.fails("import", "--from", "git", "partial"), `${id} is missing or damaged`);
  t.notOk(fs.existsSync(`${box.path}/ran`));
  t.strictSame(fs.readdirSync(`${box.path}/tmp`), []);
});

t.test(
  "another user's repository is read, but leads nowhere else",
  needsRoot("chown"),
  async (t) => {
    const tree = gitTree(t, { a: "theirs" });
    const { box } = tree;
    tree.record("First");
    box.sh(`mkdir pointer; echo "gitdir: ${tree.path}/.git" >pointer/.git
    cp -a tree linking; rm -r linking/.git/objects; ln -s ${tree.path}/.git/objects linking/.git/
    chown -hR 4321:4321 tree pointer linking`);
    for (const name of ["pointer", "linking"])
      t.match(box.fails("import", "--from", "git", name), "refers to files outside itself");
    tree.import();
    t.equal(exported(tree, 1).stat("a").uid, 4321);
    t.equal(tree.ok("status"), "");
  },
);

t.test("a shallow clone, a linked work tree, and paths that no tree can hold", async (t) => {
  const tree = gitTree(t, { a: "one" });
  const { box } = tree;
  tree.record("First");
  tree.git("worktree", "add", "-q", "../linked");
  tree.write({ a: "two" });
  tree.record("Second");
  box.must("git", "clone", "-q", "--depth=1", `file://${tree.path}`, "shallow");
  t.match(box.fsvs("import", "--from", "git", "shallow"), {
    stdout: "Imported 1 commit",
    stderr: "the clone is shallow",
  });
  box.ok("import", "--from", "git", "linked");
  t.equal(box.ok("cat", "linked/a"), "one");
  t.equal(box.ok("status", "linked"), "");

  tree.sh(`id=$( (git ls-tree HEAD; printf '040000 tree %s\\t..\\n' $(git rev-parse HEAD^{tree})) | git mktree)
    git update-ref HEAD $(git commit-tree -p HEAD -m Upwards $id)`);
  t.match(tree.fails("import", "--from", "git"), "paths that no tree can hold: ./../a");
  t.equal(tree.must("svn", "ls", "-R", urlOf(tree)), "a\n");
});
