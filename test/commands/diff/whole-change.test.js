import t from "tap";
import { needs, objects } from "../../fixtures/machine.js";
import { workingCopy } from "../../fixtures/sandbox.js";

const BEFORE = { "d/edited": "1\n2\n", gone: "bye\n", mode: "m" };
const AFTER = { "d/edited": "1\ntwo", "d/with blank": "new\n", mode: "m" };

const wc = workingCopy(t, BEFORE);
wc.remove("gone");
wc.write({ "d/edited": AFTER["d/edited"], "d/with blank": "new\n" });
wc.chmod("mode", 0o600);
const STAT = [
  "M d/edited      +1 -1",
  "A d/with blank  +1 -0",
  "D gone          +0 -1",
  "M mode          [mode]",
  "4 entries, 2 lines added, 2 removed\n",
].join("\n");

t.test("into a pipe, a new file is named only if it was asked for", async (t) => {
  const whole = wc.fsvs("diff", "d");
  t.notMatch(whole.stdout + whole.stderr, "blank");
  t.strictSame(wc.fsvs("diff", "d/with blank"), {
    status: 0,
    signal: null,
    stdout: "",
    stderr: `fsvs: d/with blank is new, so it has no diff; "fsvs diff -p 'd/with blank'" shows it\n`,
  });
  t.match(wc.ok("diff", "-p", "d/with blank"), "+++ d/with blank\ton disk\n@@ -0,0 +1 @@\n+new\n");
});

t.test("--stat and --json sum up the changes on disk", async (t) => {
  t.equal(wc.ok("diff", "--stat"), STAT);
  t.equal(wc.ok("diff", "--stat", "--against", wc.url), STAT);
  t.match(objects(wc.ok("diff", "--json", "gone")), [
    { type: "change", path: "gone", action: "deleted", patch: "@@ -1 +0,0 @@\n-bye\n" },
  ]);
});

t.test("-c shows one revision, in a form that patch applies", needs("patch"), async (t) => {
  wc.commit();
  t.equal(wc.ok("diff", "-c", "3", "--stat"), STAT);
  t.equal(wc.ok("diff", "-r", "2:3", "--stat"), STAT);
  t.equal(wc.ok("diff", "-c", "HEAD", "-l", "-f", "new,deleted"), "d/with blank\ngone\n");
  const copy = wc.box.folder("copy", BEFORE);
  copy.must("patch", "-p0", { input: wc.ok("diff", "-c3") });
  t.strictSame(copy.tree(), AFTER);
  t.match(wc.fails("diff", "-c3", "-r2"), "has no flag -r");
  t.match(wc.fails("diff", "-c3", "-l", "--stat"), "does not go with");
});
