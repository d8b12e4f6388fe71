// A hint that names a command for one entry can be pasted into a shell in any directory.
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

function paste(wc, stderr) {
  const [, words] = /"fsvs ([^"]+)"/.exec(stderr);
  wc.box.sh(`${wc.program} ${words}`);
}

t.test("a conflict", async (t) => {
  const wc = workingCopy(t, { "it's": "base\n" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ "it's": "theirs\n" });
  other.commit();
  wc.write({ "it's": "our own\n" });
  const notice = wc.fsvs("update").stderr;
  const refusal = wc.fails("commit", "-m", "early");
  t.equal(/"fsvs .*"/.exec(notice)[0], /"fsvs .*"/.exec(refusal)[0]);
  paste(wc, refusal);
  t.equal(wc.commit(), 4);
});

t.test("marks on entries that do not exist", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  wc.write({ "b c": "b" });
  wc.ok("add", "b c");
  wc.remove("b c");
  paste(wc, wc.fails("commit", "-m", "added"));
  wc.ok("copy", "a", "d e");
  paste(wc, wc.fails("commit", "-m", "copied"));
  t.notMatch(wc.ok("status"), /b c|d e/);
});
