import t from "tap";
import { hintedCommands } from "../../fixtures/hints.js";
import { numbersIn } from "../../fixtures/history.js";
import { sandbox } from "../../fixtures/sandbox.js";

t.test("HEAD~N counts this working copy's commits, and neither tags nor others'", async (t) => {
  const box = sandbox(t);
  const [wc, other] = [box.folder("wc"), box.folder("other")];
  const save = (folder, text) => {
    folder.write({ f: text });
    folder.ok("save");
  };
  save(wc, "one");
  save(other, "x");
  save(wc, "two");
  wc.ok("tag", "good");
  wc.chmod(".", 0o700);
  wc.ok("save");
  save(wc, "three");
  save(other, "y");

  const named = (text) => numbersIn(wc.ok("log", "--oneline", "-r", text))[0];
  t.strictSame(["HEAD~0", "HEAD~", "head^^", "HEAD~3"].map(named), [6, 5, 3, 1]);
  t.match(wc.fails("cat", "-r", "HEAD~4", "f"), /there is no HEAD~4: \S+ has 4 commits/);
  t.match(wc.fails("diff", "-r", "HEAD~2..HEAD"), "write a range as FROM:TO");
  const [hinted] = hintedCommands(wc.fails("diff", "HEAD~3", "HEAD~2", "f").replaceAll("'", ""));
  t.strictSame(hinted, ["diff", "-r", "HEAD~3:HEAD~2", "f"]);
  t.match(wc.ok(...hinted), /^-one\n.*\n\+two$/m);
  t.match(wc.fails("log", "1..3"), 'as in "fsvs log -r 1:3"');

  wc.write({ f: "unsaved" });
  wc.ok("rollback", "-r", "HEAD~1", ".");
  t.equal(wc.read("f"), "two", "the commit of unsaved changes does not count");
  wc.ok("revert", "-r", "HEAD~1", "f");
  t.equal(wc.read("f"), "unsaved");
});
