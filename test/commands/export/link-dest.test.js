import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file, link, needsRoot } from "../../fixtures/tree.js";

function exported(wc, name, ...words) {
  const folder = wc.box.folder(name);
  const { status, stderr } = folder.fsvs("export", wc.url, ...words);
  if (status !== 0 || stderr !== "") throw new Error(stderr);
  return folder;
}

const shared = (a, b) =>
  Object.keys(b.tree()).filter((path) => path in a.tree() && a.stat(path).ino === b.stat(path).ino);

const differences = (wc, name) => wc.box.must("rsync", "-naicHAX", "--delete", "wc/", `${name}/`);

t.test("only files with the same content and metadata are shared", async (t) => {
  const names = ["same", "d/e/caf\xe9", "text", "mode", "time", "tampered", "gone", "kind"];
  const wc = workingCopy(t, Object.fromEntries(names.map((n) => [n, file("one", { mtime: 99 })])));
  const monday = exported(wc, "snapshots/monday");
  monday.write({ tampered: file("two", { mtime: 99 }) });
  const before = monday.snapshot();
  wc.remove("gone", "kind");
  wc.write({ text: file("two", { mtime: 99 }), time: "one", kind: link("same"), new: "n" });
  wc.chmod("mode", 0o600);
  wc.commit();

  const tuesday = exported(wc, "tuesday", "--link-dest", "../snapshots/monday");
  t.strictSame(tuesday.snapshot(), wc.snapshot());
  t.strictSame(shared(monday, tuesday), ["d/e/caf\xe9", "same"]);
  t.strictSame(monday.snapshot(), before);
});

t.test("another owner or xattr makes another file", needsRoot("set owners"), async (t) => {
  const wc = workingCopy(t, { owner: "o", group: "g", xattr: "x", same: file("s", { uid: 8 }) });
  const monday = exported(wc, "monday");
  wc.sh("chown 8 owner; chgrp 8 group; setfattr -n user.a -v b xattr");
  wc.commit();
  t.strictSame(shared(monday, exported(wc, "tuesday", "--link-dest", monday.path)), ["same"]);
  t.equal(differences(wc, "tuesday"), "");
});

t.test("hard links are those of the revision, not of the earlier export", async (t) => {
  const wc = workingCopy(t, { joined: "j", split: "s" }, { commit: false });
  wc.sh("ln split split2");
  wc.commit();
  const monday = exported(wc, "monday");
  wc.sh("ln joined also; cp -p split copy; mv copy split2");
  wc.commit();
  t.strictSame(shared(monday, exported(wc, "tuesday", "--link-dest", "../monday")), [
    "joined",
    "split",
  ]);
  t.equal(differences(wc, "tuesday"), "");
});

t.test("a link in the earlier export is not followed", async (t) => {
  const wc = workingCopy(t, { "d/f": "f" });
  wc.box.folder("monday", { d: link(`${wc.path}/d`) });
  t.equal(exported(wc, "tuesday", "--link-dest", "../monday").stat("d/f").nlink, 1);
});

t.test("bad input changes nothing", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const here = wc.box.folder("monday/inside");
  const attempt = (directory) => here.fails("export", "--link-dest", directory, wc.url);
  t.match(attempt("../nowhere"), /nowhere does not exist/);
  t.match(attempt(`${wc.path}/a`), /is not a directory/);
  t.match(attempt(".."), /would change the earlier export/);
  t.match(attempt("."), /would change the earlier export/);
  t.match(attempt(""), /takes one directory/);
  t.strictSame(here.tree(), {});
});
