import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file, link } from "../../fixtures/tree.js";

const TREE = {
  ssh: directory({ mode: 0o700 }),
  "ssh/keys/host": file("k", { mode: 0o640, mtime: 1e9 }),
  "ssh/config": "c",
  shortcut: link("ssh/config"),
};

t.test("it restores with metadata, and leaves the working copy alone", async (t) => {
  const wc = workingCopy(t, TREE);
  const before = wc.snapshot();
  wc.remove("ssh/keys");
  wc.commit();
  wc.write({ "ssh/config": "unsaved" });
  const state = () => [wc.snapshot(), wc.box.folder("waa").snapshot()];
  const after = state();

  wc.ok("revert", "-r", "2", "--to", "../all", ".");
  t.strictSame(wc.box.folder("all").snapshot(), before);

  t.equal(
    wc.ok("revert", "-r", "2", "--to", "../part", "ssh/keys/host"),
    "N...         1  ../part/ssh/keys/host\nN...       dir  ../part/ssh/keys\nN...       dir  ../part/ssh\n",
  );
  const part = wc.box.folder("part");
  const { "ssh/config": config, shortcut, ...wanted } = before;
  t.strictSame(part.snapshot(), wanted);
  t.equal(part.stat("").mode & 0o777, 0o700);
  wc.ok("revert", "--to", part.path, "ssh/config", "shortcut");
  t.match(part.snapshot(), { "ssh/config": config, shortcut });
  t.strictSame(state(), after);
});

t.test("it runs the update pipe, but no install command", async (t) => {
  const wc = workingCopy(t, { key: "secret" }, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "key");
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "key");
  wc.ok("prop-set", "fsvs:install", "touch installed", "key");
  wc.commit();
  wc.ok("revert", "-r", "2", "--to", "../out", "key");
  t.strictSame([wc.box.folder("out").tree(), wc.tree()], [{ key: "secret" }, { key: "secret" }]);
});

t.test("it overwrites nothing, follows no link, and creates nothing for bad input", async (t) => {
  const wc = workingCopy(t, TREE);
  const out = wc.box.folder("out", { shortcut: "mine", ssh: link("../wc/ssh"), plain: "" });
  const before = out.snapshot();
  const fails = (...words) => wc.fails("revert", "--to", ...words);
  t.match(fails("../out", "shortcut"), "./shortcut: it already exists");
  t.match(fails("../out", "ssh/config"), "./ssh: it already exists");
  t.match(fails("../out/plain", "ssh"), "is not a directory");
  t.match(fails("../out/new", "-r", "1", "ssh"), "./ssh does not exist in revision 1");
  t.match(fails("../out/new", "-r", "nope", "ssh"), "neither a revision nor a tag");
  t.match(fails(".", "ssh"), "is the working copy itself");
  t.match(fails("", "ssh"), "--to needs a directory");
  t.strictSame(out.snapshot(), before);
});
