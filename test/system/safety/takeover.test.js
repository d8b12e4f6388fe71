import * as fs from "node:fs";
import t from "tap";
import {
  originalCheckout,
  originalCopy,
  pairOf,
  statusOf,
  waaFolder,
} from "../../fixtures/original.js";
import { ORIGINAL, sandbox } from "../../fixtures/sandbox.js";
import { device, file, isRoot, link } from "../../fixtures/tree.js";

const LINES = "1\n2\n3\n4\n5\n6\n7\n";

/** A working copy with one of everything that can wait for a commit. */
function busyCopy(t) {
  const { old, wc } = originalCopy(t, {
    "dir/contested": LINES,
    "sp ace/caf\xc3\xa9": "accent",
    edited: file("before", { mtime: 1e9 }),
    mode: "mode",
    deleted: "deleted",
    unversioned: "unversioned",
    moved: "moved",
    described: "described",
    shortcut: link("dir"),
    ...(isRoot ? { null: device("c", 1, 3) } : {}),
  });
  old.ok("ignore", "./**~");
  old.ok("prop-set", "kept", "two\nlines", "described");
  old.ok("prop-set", "dropped", "value", "described");
  old.commit();
  const other = originalCheckout(old, "other").old;
  other.write({ "dir/contested": LINES.replace("4", "theirs") });
  other.commit();
  old.write({ "dir/contested": LINES.replace("4", "mine") });
  old.ok("update");

  old.write({ edited: "and after", new: "new", "ignored~": "", "added/wanted~": "wanted" });
  old.chmod("mode", 0o600);
  old.remove("deleted");
  old.sh("cp -a 'sp ace' dir/copy; mv moved renamed");
  old.ok("add", "added/wanted~");
  old.ok("unversion", "unversioned");
  old.ok("copy", "sp ace", "dir/copy");
  old.ok("move", "moved", "renamed");
  old.ok("prop-del", "dropped", "described");
  old.ok("prop-set", "fresh", "value", "described");
  old.sh("touch -d @1500000000 . dir dir/contested");
  return { old, wc };
}

const areas = ({ box }) => ["waa", "conf"].map((cwd) => box.with({ cwd }).snapshot());

t.test("a working copy with pending changes of every kind", async (t) => {
  const { old, wc } = busyCopy(t);
  const said = statusOf(old, "-C");
  const list = `${waaFolder(wc)}/dir`;
  const oldList = wc.box.read(list);
  const oldAreas = areas(wc);

  t.test("reading commands say what FSVS 1.2 said, and write nothing", async (t) => {
    t.strictSame(statusOf(wc, "-C"), said);
    const lines = (folder, words) =>
      folder
        .ok(...words)
        .split("\n")
        .sort();
    for (const words of [
      ["urls", "dump"],
      ["ignore", "dump"],
      ["copy", "dump"],
      ["cat", "edited"],
      ["prop-get", "kept", "described"],
      ["log", "-r", "2", "edited"],
    ])
      t.strictSame(lines(wc, words), lines(old, words), words.join(" "));
    t.equal(wc.ok("prop-list", "described"), "fresh\nkept\n");
    t.match(wc.ok("diff", "edited"), /^-before\n.*\n\+and after$/m);
    t.match(wc.ok("info", "mode"), "Revision:\t4\n");
    t.match(wc.ok("remote-status"), "Remote-status against revision\t4.\n");
    wc.ok("copyfrom-detect");
    t.strictSame(areas(wc), oldAreas);
  });

  t.test("the first writing command converts it, and keeps the old files", async (t) => {
    wc.ok("prop-set", "ours", "value", "described");
    t.match(wc.box.read(list), /^FSVSWAA\n/);
    t.equal(wc.box.read(`${list}.fsvs-1.2`), oldList);
    t.equal(wc.box.stat(`${list}.fsvs-1.2`).mode & 0o777, 0o600);
    const isOldFile = ([path, text]) => text.startsWith("100") && `waa/${path}` !== list;
    t.has(areas(wc)[0], Object.fromEntries(Object.entries(oldAreas[0]).filter(isOldFile)));
    t.strictSame(areas(wc)[1], oldAreas[1]);
    t.strictSame(statusOf(wc, "-C"), said);
  });

  t.test("the conflict holds up a commit until it is resolved", async (t) => {
    t.match(wc.fails("commit", "-m", "too early"), /dir\/contested.*conflict/);
    wc.write({ "dir/contested": "settled" });
    wc.ok("resolved", "dir/contested");
    t.strictSame(fs.readdirSync(`${wc.path}/dir`).sort(), ["contested", "copy"]);
  });

  t.test("a commit sends all that was waiting", async (t) => {
    t.equal(wc.commit(), 5);
    const changed = wc.box.must("svnlook", "changed", "--copy-info", "repository");
    t.match(changed, "A + trunk/dir/copy/\n    (from trunk/sp ace/:r4)");
    t.match(changed, "A + trunk/renamed\n    (from trunk/moved:r4)");
    const restored = wc.box.checkout("restored", wc.url);
    t.equal(restored.ok("prop-list", "described"), "fresh\nkept\nours\n");
    const { unversioned, "ignored~": ignored, ...versioned } = wc.tree();
    t.strictSame([unversioned, ignored], ["unversioned", ""]);
    t.strictSame(restored.tree(), versioned);
    t.equal(wc.ok("status", "-C", "-C").replace(/^.* \.\n/m, ""), "N...        11  unversioned\n");
  });
});

t.test("each other writing command can be the first", async (t) => {
  const { old, wc } = originalCopy(t, { file: "base", twin: "twin", copied: "copied" });
  old.sh("cp -a copied copy; echo new > new; cp -a twin second; echo edited > file");
  old.ok("copy", "copied", "copy");
  wc.box.sh("mkdir saved; cp -a waa conf saved");
  for (const [words, path, expected] of [
    [["add", "new"], "new", "n...         4  new\n"],
    [["unversion", "twin"], "twin", "d...         4  twin\n"],
    [["copy", "twin", "second"], "second", "...+         4  second\n"],
    [["uncopy", "copy"], "copy", /^[Nn]\.\.\. {9}6 {2}copy\n$/],
    [["update"], "file", /^\..C\. {9}7 {2}file\n$/],
    [["sync-repos"], "file", /^\..C\. {9}7 {2}file\n$/],
    [["revert", "file"], "file", /^$/],
  ]) {
    wc.box.sh("rm -r waa conf; cp -a saved/* .");
    wc.ok(...words);
    t.match(wc.ok("status", path), expected, words[0]);
    t.match(wc.box.read(`${waaFolder(wc)}/dir`), /^FSVSWAA\n/);
  }
});

t.test("what others committed before the last commit of FSVS 1.2 still arrives", async (t) => {
  const { old, wc } = originalCopy(t, { ours: "1", theirs: "1", gone: "1", both: LINES });
  const other = wc.box.checkout("other", wc.url);
  other.remove("gone");
  other.write({ theirs: "22", new: "new", both: LINES.replace("1", "one") });
  other.commit();
  old.write({ ours: "22" });
  t.equal(old.commit("ours"), 4);

  wc.write({ both: LINES.replace("7", "seven") });
  t.match(wc.fails("commit", "-m", "would undo theirs"), /both.*\n.*fsvs update/);
  wc.ok("update");
  t.has(wc.tree(), { ours: "22", theirs: "22", new: "new" });
  t.notOk("gone" in wc.tree());
  t.match(wc.read("both"), /one[^]*seven/);
});

t.test("a file that FSVS 1.2 merged can be committed", async (t) => {
  const { old, wc } = originalCopy(t, { both: LINES });
  const other = wc.box.checkout("other", wc.url);
  other.write({ both: LINES.replace("1", "one") });
  other.commit();
  old.write({ both: LINES.replace("7", "seven") });
  old.ok("update");
  t.equal(wc.commit(), 4);
  t.match(wc.box.must("svn", "cat", `${wc.url}/both`), /^one[^]*seven\n$/);
});

t.test("several URLs keep their priorities, revisions and entries", async (t) => {
  const box = sandbox(t);
  const root = box.repository("repository", ["base", "host name"]);
  const base = box.folder("base", { shared: "base", hidden: "base", "dir/low": "low" });
  base.ok("urls", `${root}/base`);
  base.commit();
  const host = box.folder("host", { hidden: "host", "dir/high": "high" });
  host.ok("urls", `${root}/host%20name`);
  host.commit();

  const { old, wc } = pairOf(box.folder("wc"));
  old.ok("urls", `N:base,P:20,${root}/base`, `N:host,P:10,${root}/host%20name`);
  old.ok("update");
  old.write({ pinned: "pinned" });
  old.ok("add", "-u", "base", "pinned");
  old.sh("cp -a dir/high copy");
  old.ok("copy", "dir/high", "copy");
  t.equal(wc.ok("urls", "dump", "%n %p %r %u\\n"), old.ok("urls", "dump", "%n %p %r %u\\n"));
  t.strictSame(statusOf(wc), statusOf(old));

  wc.commit("-o", "commit_to=host");
  t.match(box.must("svnlook", "changed", "repository"), "A   host name/copy");
  wc.commit("-o", "commit_to=base");
  t.match(box.must("svnlook", "changed", "repository"), "A   base/pinned");

  host.remove("hidden");
  host.commit("hidden");
  wc.ok("update");
  t.has(wc.tree(), { shared: "base", hidden: "base", "dir/low": "low", "dir/high": "high" });
  t.equal(wc.ok("status"), "");
});

t.test("a working copy below a softroot keeps its state and properties", async (t) => {
  const box = sandbox(t);
  const url = `${box.repository()}/trunk`;
  const env = {
    FSVS_SOFTROOT: `${box.path}/mnt`,
    FSVS_WAA: `${box.path}/mnt/waa`,
    FSVS_CONF: `${box.path}/mnt/conf`,
  };
  box.sh("mkdir -p mnt/waa mnt/conf");
  const { old, wc } = pairOf(box.folder("mnt/etc", { hosts: "hosts" }).with({ env }));
  old.ok("urls", url);
  old.commit();
  old.ok("prop-set", "note", "pending", "hosts");
  t.strictSame(statusOf(wc), statusOf(old));
  t.equal(wc.commit(), 3);
  t.equal(box.must("svn", "propget", "note", `${url}/hosts`), "pending\n");
});

t.test("a working copy that has never committed", async (t) => {
  const { old, wc } = originalCopy(t, { added: "a", new: "n" }, { commit: false });
  t.strictSame(statusOf(wc), statusOf(old));
  old.ok("add", "added");
  t.strictSame(statusOf(wc), statusOf(old));
  wc.commit();
  t.strictSame(wc.box.checkout("restored", wc.url).snapshot(), wc.snapshot());
});

t.test("a list from _build-new-list, which has no digests", async (t) => {
  const { old, wc } = originalCopy(t, { same: "same", changed: "1" }, { commit: false });
  old.ok("_build-new-list");
  old.write({ changed: file("22", { mtime: 1e9 }) });
  t.strictSame(statusOf(wc), statusOf(old));
});

t.test("a change in the second of the last commit is found", async (t) => {
  const { wc } = originalCopy(t, { file: file("1", { mtime: 1e9 }) });
  wc.write({ file: file("2", { mtime: 1e9 }) });
  t.equal(wc.ok("status"), "..C.         1  file\n");
});

t.test("what cannot be carried over is an error, and the old state stays", async (t) => {
  const { old, wc } = originalCopy(t, { file: "file" });
  old.sh("cp -a file copy");
  old.ok("copy", "file", "copy");
  old.ok("prop-set", "fsvs:commit-pipe", "base64", "file");
  const waa = waaFolder(wc);
  wc.box.sh("mkdir saved; cp -a waa conf saved");
  for (const [damage, message] of [
    ["rm conf/*/Copy", /source of the copy \.\/copy/],
    [`echo damaged > ${waaFolder(wc, "file")}/prop`, /cannot read the database .*prop/],
    [`rm ${waa}/revs`, /revs is missing.*\n.*sync-repos/],
    [`truncate -s -5 ${waa}/dir`, /dir is damaged.*\n.*sync-repos/],
    [`sed -i '1s/^6/5/' ${waa}/dir`, /dir .*\n.*sync-repos/],
  ]) {
    wc.box.sh(`rm -r waa conf; cp -a saved/* .; ${damage}`);
    const list = wc.box.read(`${waa}/dir`);
    t.match(wc.fails("commit", "-m", "no"), message, damage);
    t.equal(wc.box.read(`${waa}/dir`), list);
  }
  t.equal(wc.box.read("repository/db/current"), "2\n");
});

t.test("the way back to FSVS 1.2, and forward again", async (t) => {
  const { old, wc } = originalCopy(t, { file: "first", secret: "secret" });
  wc.ok("ignore", "./**~");
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "secret");
  wc.write({ file: "second", "dir/new": "new", "ignored~": "" });
  wc.commit();
  t.match(old.fails("status"), "sync-repos");

  wc.ok("update");
  old.ok("sync-repos");
  old.ok("prop-set", "fsvs:commit-pipe", "base64", "secret");
  t.match(old.ok("status"), /^.P.* secret\n$/);
  old.write({ file: "the third", secret: "hidden!" });
  t.equal(old.commit(), 4);
  t.equal(wc.box.must("svn", "cat", `${wc.url}/secret`), "aGlkZGVuIQ==\n");

  t.equal(wc.ok("status"), "");
  wc.write({ file: "fourth" });
  t.equal(wc.commit(), 5);
});

t.test("FSVS 1.2 can also adopt a working copy that it never knew", async (t) => {
  const { wc } = originalCopy(t, { file: "first" });
  const old = wc.box.checkout("ours", wc.url).with({ program: ORIGINAL });
  old.ok("sync-repos");
  t.equal(old.ok("status"), "");
  old.write({ file: "second" });
  t.equal(old.commit(), 3);
});
