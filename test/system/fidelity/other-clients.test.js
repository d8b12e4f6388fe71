// Nodes that svn wrote, with properties that fsvs never sets.
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

/** Commits svnmucc's actions. The file `text` holds the given text. */
function change(wc, actions, text = "") {
  wc.box.write({ text });
  wc.box.must("svnmucc", "-m", "svn", "-U", wc.url, ...actions.split(" "));
}

const modeOf = (wc, path) => wc.stat(path).mode & 0o7777;

t.test("an unknown special node is a plain file, for as long as it is unknown", async (t) => {
  const wc = workingCopy(t);
  const long = "x".repeat(200_000);
  change(wc, "put text odd propset svn:special * odd", "door 7");
  change(wc, "put text long propset svn:special * long", long);
  wc.ok("update");
  t.same([wc.read("odd"), wc.read("long") === long], ["door 7", true]);
  t.equal(wc.ok("status", "-C", "-C", "odd", "long"), "");
  t.equal(
    wc.sh(`${wc.program} export --format tar ${wc.url} | tar -xO --wildcards '*odd'`),
    "door 7",
  );

  change(wc, "put text odd", "link target");
  wc.ok("update");
  t.ok(wc.stat("odd").isSymbolicLink());
  change(wc, "put text odd", "door 8");
  wc.ok("update");
  t.equal(wc.read("odd"), "door 8");

  wc.write({ odd: "link elsewhere" });
  wc.commit();
  t.equal(wc.box.checkout("second", wc.url).read("odd"), "link elsewhere");
});

t.test("svn:executable counts where no mode is stored", async (t) => {
  const wc = workingCopy(t, { stored: "s" });
  change(wc, "put text run propset svn:executable * run put text plain");
  wc.ok("update");
  t.same([modeOf(wc, "run"), modeOf(wc, "plain")], [0o700, 0o600]);

  change(
    wc,
    "propdel svn:executable run propset svn:executable * plain propset svn:executable * stored",
  );
  wc.ok("update");
  for (const folder of [wc, wc.box.checkout("second", wc.url)])
    t.same(
      ["run", "plain", "stored"].map((path) => modeOf(folder, path)),
      [0o600, 0o700, 0o644],
    );
  t.equal(wc.ok("status", "run", "plain", "stored"), "");
});

t.test("a file with svn:eol-style stays readable for svn", async (t) => {
  const wc = workingCopy(t, { mixed: "a\r\nb\n" });
  change(wc, "put text f propset svn:eol-style native f", "a\n");
  wc.ok("update");
  for (const f of ["a\r\nb\n", "a\nb\r", "a\rb\r\n"]) {
    wc.write({ f });
    t.match(wc.fails("commit", "-m", "x"), /\.\/f: .*mixed line ends\nhint: .*prop-del/);
  }
  // The second line end lies across two chunks.
  wc.write({ f: `\r\n${"x".repeat(102_397)}\r\n` });
  wc.commit();
  t.equal(wc.must("svn", "cat", `${wc.url}/f`).length, 102_399);

  wc.write({ f: "a\r\nb\n" });
  wc.ok("prop-del", "svn:eol-style", "f");
  wc.commit();
  t.equal(wc.must("svn", "cat", `${wc.url}/f`), "a\r\nb\n");

  wc.ok("prop-set", "-Wpropname-reserved=ignore", "svn:eol-style", "LF", "mixed");
  t.match(wc.fails("commit", "-m", "x"), "mixed line ends");
  wc.ok("prop-set", "-Wpropname-reserved=ignore", "svn:eol-style", "unix", "mixed");
  t.match(wc.fails("commit", "-m", "x"), "is none of native, LF, CRLF, CR");
});
