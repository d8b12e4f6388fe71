import * as fs from "node:fs";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file, link } from "../../fixtures/tree.js";

t.test("diff -l lists names only", async (t) => {
  const wc = workingCopy(t, {
    "d/edited": "1",
    "d/gone": "1",
    mode: "1",
    same: "1",
    e: directory(),
  });
  t.equal(wc.ok("diff", "-l"), "");
  wc.write({ "d/edited": "2", "d/added": "2", unknown: "2" });
  wc.ok("add", "d/added");
  wc.remove("d/gone");
  wc.sh("chmod 700 mode e");
  const names = "d/added\nd/edited\nd/gone\ne\nmode\n";
  t.equal(wc.ok("diff", "-l"), names);
  t.equal(wc.ok("diff", "-l0", "d"), "d/added\0d/edited\0d/gone\0");
  wc.commit();
  t.equal(wc.ok("diff", "-l", "-r", "2:3"), `${names}unknown\n`);
  t.equal(wc.ok("diff", "-l", "-r", "2"), `${names}unknown\n`);
  t.match(JSON.parse(wc.ok("diff", "-l", "--json", "-r", "2:3", "mode")), { changes: ["mode"] });
});

t.test("diff --against compares with another host, in content and metadata", async (t) => {
  const wc = workingCopy(t, {
    hosts: "a\nours\n",
    mode: "m",
    same: file("s", { mtime: 5 }),
    ours: "",
  });
  const other = wc.box.checkout("other", `${wc.box.repository("second")}/trunk`);
  other.write({ hosts: "a\ntheirs\n", mode: file("m", { mode: 0o600 }), same: "s", theirs: "" });
  other.commit();
  other.write({ same: "later" });
  other.commit();
  wc.write({ unsaved: "" });
  const before = wc.box.folder("waa").snapshot();
  const against = (...words) => wc.ok("diff", "--against", other.url, ...words);

  const output = against("-r", "2");
  for (const part of [
    " a\n-theirs\n+ours\n",
    "-Mode: 0600\n+Mode: 0644\n",
    "Only in local filesystem: ./ours\n",
    "Only in local filesystem: ./unsaved\n",
    "Only in repository: ./theirs\n",
  ])
    t.match(output, part);
  t.notMatch(output, "same");
  t.equal(against("-l", "-r", "2"), "hosts\nmode\nours\ntheirs\nunsaved\n");
  t.equal(against("-l", "-r", "2", "-v", "same"), "same\n");
  t.equal(against("-l", "same", "theirs"), "same\ntheirs\n");
  t.equal(against("-l", "ours"), "ours\n");
  t.strictSame(wc.box.folder("waa").snapshot(), before);

  t.match(wc.fails("diff", "--against", other.url, "never"), "./never exists neither here nor in");
  t.match(wc.fails("diff", "--against", `${other.url}/no`), "does not exist in revision 3");
  t.match(wc.fails("diff", "--against", "nonsense"), "nonsense");
});

t.test("diff -rX:Y finds each kind of change, with or without paths", async (t) => {
  const digest = `odd/${"\xff".repeat(100)}`;
  const tree = { "d/edited": "1", "d/same": "1", "gone/f": "1", "kind/f": "1", "mode/same": "1" };
  const wc = workingCopy(t, { ...tree, [`${digest}/f`]: "1", "caf\xe9": "1", l: link("d") });
  wc.remove("gone", "kind", "caf\xe9");
  wc.write({ "d/edited": "2", [`${digest}/f`]: "2", kind: "2", l: link("e") });
  wc.write({ [`new/${digest}`]: "2" });
  wc.chmod("mode", 0o700);
  wc.commit();
  wc.ok("tag", "later");
  const listed = (...words) => wc.ok("diff", "-l", ...words).replaceAll("\n", " ");
  const all = `caf\xe9 d/edited gone gone/f kind kind/f l mode new new/odd new/${digest} ${digest}/f `;
  t.equal(listed("-r2:4"), all);
  t.equal(listed("-r4:2"), all);
  t.equal(listed("-r3:4"), "");
  t.equal(listed("-r2:4", "d", "mode", digest), `d/edited mode ${digest}/f `);
  t.equal(listed("-r2:4", "gone", "d/edited"), "d/edited gone gone/f ");
  t.match(wc.fails("diff", "-r2:4", "d", "never"), "./never exists neither in revision 2 nor in 4");
});

t.test("diff -r compares an uncommitted copy with its source", async (t) => {
  const wc = workingCopy(t, { "d/edited": "before\n", "d/same": "same\n" });
  wc.sh("cp -a d e; echo afterwards > e/edited");
  wc.ok("copy", "d", "e");
  t.match(wc.ok("diff", "-r", "HEAD"), "-before\n+afterwards\n");
  t.equal(wc.ok("diff", "-r", "HEAD"), wc.ok("diff"));
});

t.test("diff does not pass over a change whose URL has left the list", async (t) => {
  const wc = workingCopy(t, { f: "one\n" });
  fs.renameSync(`${wc.box.path}/repository`, `${wc.box.path}/moved`);
  wc.write({ f: "three\n" });
  wc.box.must("svnadmin", "setuuid", "moved");
  wc.ok("urls", "load", { input: `file://${wc.box.path}/moved/trunk\n` });
  t.match(wc.fails("diff"), /cannot compare \.\/f: .*\nhint: .*sync-repos/);
  wc.ok("sync-repos");
  t.match(wc.ok("diff"), "-one\n+three\n");
});

t.test("diff fails if colordiff does not read it", async (t) => {
  const wc = workingCopy(t, { a: "1\n" });
  wc.write({ a: "more than a pipe holds\n".repeat(100_000) });
  t.match(wc.fails("diff", "-o", "colordiff=true"), "before it had read the whole diff");
});
