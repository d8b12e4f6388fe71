import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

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
