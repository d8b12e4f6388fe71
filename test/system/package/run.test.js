import t from "tap";
import { sandbox } from "../../fixtures/sandbox.js";
import { make, mustMake } from "./make.js";

t.test("make run gives a tour, and leaves nothing behind", async (t) => {
  const box = sandbox(t);
  const before = box.tree();
  const output = mustMake(box, "run");
  t.match(output, /^\$ fsvs status\n(.*\n)*D\.\.\. +\d+ {2}group\n/m);
  t.match(output, "\n+192.0.2.7 backup\n");
  t.match(output, /^-rw-r--r-- .* passwd$/m);
  t.match(output, /^r2 .*Add the backup host.*^r1 .*First save/ms);
  t.strictSame(box.tree(), before);
});

t.test("make run DIR=... saves it, and its advice can be pasted, whatever the name", async (t) => {
  const box = sandbox(t);
  const name = `it's "$(error expanded)" $HOME \`false\`; #%*\\ \x1b[2J`;
  const folder = box.folder(name, { notes: "one\n" });
  const output = mustMake(box, "run", `DIR=${folder.path}`);
  t.equal(folder.ok("cat", "notes"), "one\n");

  folder.write({ notes: "two, and more\n" });
  const advice = output.slice(output.indexOf("  alias "));
  t.notMatch(advice, "\x1b");
  const firstLines = advice.split("\n").slice(0, 3).join("\n");
  t.match(box.sh(`shopt -s expand_aliases\n${firstLines}`), /C\. +14 {2}notes\n/);
});

t.test("a tilde means the home folder", async (t) => {
  const box = sandbox(t);
  const folder = box.folder("home/notes", { today: "text" });
  mustMake(box, "run", "DIR=~/notes");
  t.equal(folder.ok("cat", "today"), "text");
});

t.test("a DIR that does not exist is named, and nothing is said to be saved", async (t) => {
  const box = sandbox(t);
  const { status, stdout, stderr } = make(box, "run", `DIR=${box.path}/$(error expanded)`);
  t.equal(status, 2);
  t.equal(stdout, "");
  t.match(stderr, `fsvs: ${box.path}/$(error expanded) does not exist\n`);
});
