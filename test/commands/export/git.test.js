import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { fifo, file, link } from "../../fixtures/tree.js";

/** A git repository with the history, checked by git itself. */
function imported(wc, ...words) {
  const { stdout: input, stderr, status } = wc.fsvs("export", "--format", "git", ...words);
  if (status !== 0) throw new Error(stderr);
  const git = wc.box.folder("git");
  git.sh("rm -rf .git; git init -q -b main");
  git.must("git", "fast-import", "--quiet", "--export-marks=.git/marks", { input });
  git.must("git", "fsck", "--strict");
  const treeAt = (commit) => {
    wc.box.sh(`rm -rf at; mkdir at; git -C git archive ${commit} | tar -x -C at`);
    return wc.box.folder("at").tree();
  };
  return Object.assign(git, { stderr, treeAt });
}

t.test("every revision becomes a commit with the same tree", async (t) => {
  const odd = 'caf\xe9 "\n\\';
  const digestName = "\xff".repeat(200);
  const wc = workingCopy(t, { a: "1", "d/x": "x", "d/y": "", [odd]: "o", [digestName]: "n" });
  const trees = [{}, wc.tree()];
  for (const step of [
    () => wc.write({ a: "2", l: link("a"), [digestName]: "m" }),
    () => wc.chmod("a", 0o755),
    () => (wc.remove("d", odd, "l"), wc.write({ d: "now a file", "l/in": link("..") })),
    () => (wc.remove(digestName), wc.write({ "l/in": link("other") })),
  ]) {
    step();
    wc.commit();
    trees.push(wc.tree());
  }
  const git = imported(wc, wc.url);
  const commits = git.sh("git rev-list --reverse main").trim().split("\n");
  t.strictSame(commits.map(git.treeAt), trees);
  t.match(git.sh("git show --summary main~2"), /mode change 100644 => 100755 a/);
  t.match(git.read(".git/marks"), `:4 ${commits[3]}\n`);
  t.equal(imported(wc, "-r", "3", wc.url).sh("git rev-list --count main"), "3\n");
});

t.test("author, date, message and tags carry over", async (t) => {
  const wc = workingCopy(t, { a: "1" }, { commit: false });
  const message = "caf\xc3\xa9\n\ndone\ncommit refs/heads/x";
  wc.ok("commit", "-o", "author=ann <x>", "-m", message);
  wc.box
    .sh(`svn co -q ${wc.url} svn; cd svn; svn ps -q fsvs:tag:good 2 .; svn ps -q fsvs:tag:a..b 2 .
    svn ci -q -m tags`);
  const git = imported(wc, wc.url);
  const date = wc.must("svn", "propget", "--revprop", "-r2", "svn:date", wc.url).slice(0, 19);
  t.match(git.sh("git log -1 --format='%an|%aI|%B' good"), `ann x|${date}+00:00|${message}`);
  t.equal(git.sh("git tag"), "good\n");
  t.match(git.stderr, /tag a\.\.b is left out/);
});

t.test("the history goes on through a rename of a directory above the URL", async (t) => {
  const wc = workingCopy(t, { "etc/a": "1" });
  wc.write({ "etc/a": "2" });
  wc.commit();
  const moved = wc.url.replace(/trunk$/, "moved");
  wc.must("svn", "mv", "-q", "-m", "rename", wc.url, moved);
  const git = imported(wc, `${moved}/etc`);
  t.strictSame(["main~2", "main~1", "main"].map(git.treeAt), [{ a: "1" }, { a: "2" }, { a: "2" }]);
});

t.test("pipes apply, commands' output is in, and what git cannot hold is out", async (t) => {
  const tree = { piped: "clear", shadow: "s", queue: fifo(), ".git/config": file("c") };
  const wc = workingCopy(t, tree, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "piped");
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "piped");
  wc.ok("register", "uptime", "--", "echo", "up");
  wc.commit();
  wc.ok("prop-set", "fsvs:store", "checksum", "shadow");
  wc.commit();
  const git = imported(wc, wc.url);
  t.strictSame(git.treeAt("main~1"), { piped: "clear", shadow: "s", uptime: "up\n" });
  t.strictSame(git.treeAt("main"), { piped: "clear", uptime: "up\n" });
  t.match(git.stderr, /\.git is left out[^]*shadow is left out/);

  const stranger = wc.with({ env: { FSVS_WAA: wc.box.folder("other-waa").path } });
  const { status, stdout: input } = stranger.fsvs("export", "--format", "git", wc.url);
  t.equal(status, 2);
  t.match(git.run("git", "fast-import", { input }).stderr, /stream ends early/);
});

t.test("the git export leaves out and names all that git refuses, and no more", async (t) => {
  const files = [".GIT. ", "git~1", ".git:x", "a\\.git", ".git\\a", ".g\xe2\x80\x8cit"];
  const links = [".gitmodules", ".GitModules .", "gitmod~4", "gi7eb~12", "a\\.gitmodules:x"];
  const directories = ["d/.gitmodules", "d/.gitattributes", "d/.git"];
  const kept = [".gitignore", ".gitx", "a.git", "e/.gitmodules", "git~2", "gitmod~1"];
  const all = [...files, ...kept, ...directories.map((path) => `${path}/inner`)];
  const wc = workingCopy(t, Object.fromEntries(all.map((path) => [path, ""])));
  for (const name of links) fs.symlinkSync("target", `${wc.path}/${name}`);
  wc.commit();

  const { status, stdout, stderr } = wc.fsvs("export", "--format", "git", wc.url);
  t.equal(status, 0);
  t.equal(
    stderr.match(/is left out: git/g).length,
    files.length + links.length + directories.length,
  );
  const git = wc.box.folder("git");
  git.must("git", "init", "-q", "-b", "main");
  git.must("git", "fast-import", "--quiet", { input: stdout });
  git.must("git", "-c", "core.protectHFS=true", "checkout", "-q", "-f", "main");
  git.must("git", "fsck", "--strict");
  t.same(git.must("git", "ls-files").split("\n").slice(0, -1), kept.toSorted());
});
