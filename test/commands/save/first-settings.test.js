import * as fs from "node:fs";
import t from "tap";
import { needs } from "../../fixtures/machine.js";
import { sandbox } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";

const PRIVATE = { mode: 0o600 };

t.test("--ignore holds from the first save on, and in a dry run", async (t) => {
  const box = sandbox(t);
  const wc = box.folder("wc", { kept: "", "log/sub/old": "" });
  const words = ["--ignore", "take,dironly,./log/**", "--ignore", "./log/**"];
  const listed = wc.ok("save", "--dry-run", ...words);
  t.match(listed, "log/sub\n");
  t.notMatch(listed, "old");
  t.match(wc.fails("save", ...words, "--ignore", "no pattern"), "no pattern");
  t.match(wc.fails("save", "--ignore", "group:none,./kept"), "none");
  t.strictSame(fs.readdirSync(`${box.path}/conf`), []);

  wc.ok("save", ...words);
  t.equal(wc.ok("list"), "kept\nlog\nlog/sub\n");
  wc.write({ "log/new": "", later: "" });
  t.notMatch(wc.ok("save", "--dry-run", "--ignore", "./later"), "later");
  t.match(wc.fsvs("save", ...words, "--ignore", "./kept").stderr, "./kept is already versioned");
  t.equal(wc.ok("ignore", "dump").split("\n").length - 1, 3, "no pattern is stored twice");
  t.equal(wc.ok("list"), "kept\nlater\nlog\nlog/sub\n");
});

t.test("with --encrypt no revision has a secret in clear", needs("age"), async (t) => {
  const box = sandbox(t);
  const wc = box.folder("wc", { secret: file("hash", PRIVATE), cache: file("", PRIVATE) });
  wc.ok("save", "--dry-run", "--encrypt");
  t.strictSame(fs.readdirSync(`${box.path}/conf`), []);
  const { stderr } = wc.fsvs("save", "--encrypt", "--ignore", "./cache");
  t.match(stderr, /^fsvs: keep a copy of \S+age-identity /m);
  t.notMatch(stderr, "in clear");
  t.equal(wc.ok("list"), "secret\n");
  const url = wc.ok("urls", "dump", "%u").trim();
  t.equal(box.sh(`svn cat -r 1 ${url}/secret | age -d -i conf/age-identity`), "hash");
});
