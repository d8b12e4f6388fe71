import * as fs from "node:fs";
import t from "tap";
import { sandbox, workingCopy } from "../fixtures/sandbox.js";
import { file, link } from "../fixtures/tree.js";
import { dumpOf } from "../fixtures/repository.js";

const TREE = { key: file("\0\xff\r\n", { mode: 0o600 }), "caf\xe9": link("key") };

t.test("the dump is svnadmin's, and loads with either program", async (t) => {
  const wc = workingCopy(t, TREE);
  const { box } = wc;
  const input = wc.ok("archive");
  t.equal(input, dumpOf(box));
  t.equal(box.ok("archive", "repository"), input);
  t.equal(box.ok("archive", wc.url, "-r1"), box.sh("svnadmin dump -q -r 0:1 repository"));

  t.match(box.ok("archive", "--load", "ours", { input }), /ours up to revision\t2\.\n$/);
  t.equal(dumpOf(box, "ours"), input);
  t.equal(box.stat("ours").mode & 0o777, 0o700);
  box.must("svnadmin", "create", "theirs");
  box.must("svnadmin", "load", "-q", "theirs", { input });
  t.strictSame(box.checkout("again", `file://${box.path}/theirs/trunk`).snapshot(), wc.snapshot());
});

t.test("an empty repository takes a dump with deltas, and keeps its hooks", async (t) => {
  const { box } = workingCopy(t, TREE);
  box.repository("empty", []);
  box.write({ "empty/hooks/pre-commit": file("#!/bin/sh\nexit 1\n", { mode: 0o755 }) });
  box.ok("archive", "--load", "empty", { input: box.sh("svnadmin dump -q --deltas repository") });
  t.equal(dumpOf(box, "empty"), dumpOf(box));
  t.match(box.read("empty/hooks/pre-commit"), /exit 1/);
});

t.test("the repository of save comes back, and the working copy goes on", async (t) => {
  const box = sandbox(t);
  const etc = box.folder("etc", { hosts: "one" });
  etc.ok("save");
  const input = box.ok("archive");
  box.remove("local");
  etc.ok("archive", "--load", { input });
  etc.write({ hosts: "two" });
  t.equal(etc.commit(), 2);
  t.equal(etc.ok("cat", "-r1", "hosts"), "one");
});

t.test("a bad dump leaves nothing behind", async (t) => {
  const { box } = workingCopy(t, { a: "some text" });
  const dump = dumpOf(box);
  const text = dump.indexOf("some text");
  const before = fs.readdirSync(box.path);
  for (const input of [
    "",
    "no dump\n",
    dump.slice(0, text + 4),
    dump.slice(0, dump.lastIndexOf("Node-action")),
    dump.slice(0, dump.lastIndexOf("Text-content-md5")),
    dump.replace("some text", "same text"),
    dump.replaceAll("\n", "\r\n"),
  ]) {
    t.match(box.fails("archive", "--load", "new", { input }), /cannot load the dump/);
  }
  t.strictSame(fs.readdirSync(box.path), before);
});

t.test("nothing that exists is loaded over", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const input = dumpOf(wc.box);
  t.match(wc.fails("archive", "--load", { input }), /has revisions already/);
  t.match(wc.fails("archive", "--load", ".", { input }), /not an empty folder/);
  t.match(wc.fails("archive", "--load", "no/where", { input }), /no does not exist/);
  t.match(wc.box.fails("archive"), /local: there is no repository/);
  t.equal(dumpOf(wc.box), input);
});

t.test("for a URL on a server, each command says what its administrator can do", async (t) => {
  const wc = sandbox(t).folder("wc", { key: "k" });
  wc.ok("urls", "svn://127.0.0.1:1/etc");
  t.match(wc.fails("archive"), /on a server\nhint: .*administrator.*svnadmin dump/);
  t.match(wc.fails("archive", "--load"), /administrator.*svnadmin load/);
  t.match(wc.fails("purge", "--yes", "key"), /administrator.*fsvs purge file:/);
  t.match(wc.fails("prune", "--yes", "--before", "2"), /administrator.*fsvs prune/);
});
