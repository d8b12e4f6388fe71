import t from "tap";
import { followHint, restored, savedTree } from "../fixtures/accidents.js";
import { isStored, nested, privateFile } from "../fixtures/nesting.js";

t.test("files and history stay, and a later save goes on with them", async (t) => {
  const wc = savedTree(t, { a: "one\n", "d/b": "" });
  wc.ok("ignore", "./*.tmp");
  wc.write({ a: "mine\n", key: "SECRET\n", "a.tmp": "IGNORED\n" });
  wc.ok("revert", "a");
  wc.ok("prop-set", "fsvs:commit-pipe", "tr A-Z a-z", "key");
  wc.box.write({ "conf/autosave": `${wc.path}/d\n/elsewhere\n` });
  const before = wc.snapshot();
  t.match(wc.fails("forget", "d"), `is not a working copy of its own, but a part of ${wc.path}`);

  t.match(wc.fsvs("forget", "."), {
    status: 0,
    stdout: `Its history stays in ${wc.url}.`,
    stderr: "with 1 overwritten file in clear",
  });
  t.strictSame(wc.snapshot(), before);
  t.equal(wc.box.read("conf/autosave"), "/elsewhere\n");
  t.equal(wc.ok("list", "--working-copies"), "");
  t.match(followHint(wc, wc.fails("status")), "committed revision\t2");
  t.strictSame(restored(wc), { a: "one\n", "d/b": "", key: "secret\n" });
  wc.ok("trash", "restore");
  t.equal(wc.read("a"), "mine\n");
});

t.test("it needs neither the tree nor the repository, and frees the place", async (t) => {
  const wc = savedTree(t, { a: "one\n" });
  const { box } = wc;
  box.sh("rm -r wc; mv local away");
  box.ok("forget", "wc");
  box.sh("mv away local");
  t.strictSame(box.checkout("wc", wc.url).tree(), { a: "one\n" });
});

t.test("a working copy around it takes no secret in clear", async (t) => {
  const { box, outer, inner } = nested(t, {}, { apart: true });
  inner.ok("encrypt");
  inner.write({ key: privateFile("SECRET\n"), piped: "SECRET\n" });
  inner.ok("prop-set", "fsvs:commit-pipe", "tr A-Z a-z", "piped");
  t.match(outer.fsvs("forget", "etc").stderr, "so nothing saves it now");
  outer.ok("save");
  t.equal(outer.ok("list"), "top\n");
  outer.ok("add", "etc");
  outer.ok("save");
  t.match(restored(outer), { "etc/key": "SECRET\n", "etc/piped": "secret\n" });
  outer.ok("split", "etc");
  inner.write({ second: privateFile("SECRET\n") });
  inner.ok("save");
  t.notOk(isStored({ box }, "SECRET"));
});

t.test("a forgotten directory is not taken for clean, nor stored in clear", async (t) => {
  const { box, outer, inner } = nested(t, {}, { apart: true });
  inner.write({ "ssh/key": privateFile("SECRET\n") });
  inner.ok("save", "--encrypt");
  outer.ok("forget", "etc");
  t.match(inner.fails("status"), "it was forgotten");
  t.match(outer.fails("diff", "top", "etc/hosts"), `${inner.path} was forgotten`);
  t.match(inner.fails("save", "ssh"), "a working copy that was forgotten");
  outer.sh("mv etc old");
  t.match(outer.ok("save"), "old/ssh/key");
  t.notOk(isStored({ box }, "SECRET"));
});
