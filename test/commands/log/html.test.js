import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file, link } from "../../fixtures/tree.js";

const sections = (page) =>
  Array.from(page.matchAll(/<section id="r(\d+)"/g), ([, at]) => Number(at));

t.test("the page has each revision with its diffs", async (t) => {
  const wc = workingCopy(t, { "etc/hosts": "a\nb\n", blob: "\0", old: "bye\n", l: link("to") });
  wc.write({ "etc/hosts": file("a\nc\n", { mode: 0o664 }), long: "x\n".repeat(1500) });
  wc.remove("old");
  wc.commit();
  wc.sh("mv etc net");
  wc.ok("mv", "etc", "net");
  wc.commit();
  const page = wc.ok("log", "--html");
  t.strictSame(sections(page), [4, 3, 2, 1]);
  for (const part of [
    "<span> a</span><del>-b</del><ins>+c</ins>",
    "mode 0644 \xe2\x86\x92 0664, +1 -1",
    "<del>-bye</del>",
    "<ins>+link to</ins>",
    "added, binary",
    "added, +1500 -0",
    "This diff is cut short.",
    "copied from etc",
  ])
    t.ok(page.includes(part), part);

  const one = wc.ok("log", "--html", "net/hosts");
  t.strictSame(sections(one), [4, 3, 2]);
  t.ok(one.includes("<del>-b</del>") && !one.includes("bye"));
  t.strictSame(sections(wc.ok("log", "--html", "-r", "2:3")), [3, 2]);
  const { status, stdout } = wc.fsvs("log", "--html", "-r", "nope");
  t.strictSame([status, stdout], [2, ""]);
});

t.test("text from the repository stays text", async (t) => {
  const markup = `<img src=x onerror="go('&amp;')">`;
  const content = `</pre><script>go()</script>\x1b[0m caf\xe9 caf\xc3\xa9\n`;
  const wc = workingCopy(t, { [markup]: content, l: link(markup) }, { commit: false });
  const sudo = wc.with({ env: { SUDO_USER: markup } });
  sudo.ok("commit", "-m", `</p>${markup}`, "-o", `author=${markup}`);
  const page = wc.ok("log", "--html");
  const tags = new Set(Array.from(page.matchAll(/<(\w+)/g), ([, name]) => name));
  t.equal(
    [...tags].join(" "),
    "html head meta title style body h1 p section h2 a span details summary code pre ins div",
  );
  t.equal(page.split("&lt;img src=x onerror=&#34;go(&#39;&amp;amp;&#39;)&#34;&gt;").length, 6);
  t.match(page, "&lt;/script&gt;\\x1b[0m caf\\xe9 caf\xc3\xa9</ins>");
  t.notMatch(page, /href="[^#]|url\(|@import/);
});

t.test("what others may not read is left out", async (t) => {
  const wc = workingCopy(
    t,
    {
      shadow: file("SECRET 1\n", { mode: 0o640 }),
      ssl: directory({ mode: 0o750 }),
      "ssl/key": "SECRET 2\n",
      piped: "SECRET 3\n",
      tightened: "SECRET 4\n",
      "tightened-on-disk": "SECRET 5\n",
      renamed: "SECRET 6\n",
      deleted: file("SECRET 7\n", { mode: 0o600 }),
      opened: file("SECRET 8\n", { mode: 0o600 }),
      motd: "welcome\n",
    },
    { commit: false },
  );
  wc.ok("prop-set", "fsvs:commit-pipe", "cat", "piped");
  wc.ok("register", "output", "--", "echo SECRET 9");
  wc.commit();
  wc.remove("deleted");
  wc.sh("chmod 600 tightened; mv renamed hidden; chmod 600 hidden");
  wc.ok("mv", "renamed", "hidden");
  wc.write({ opened: file("harmless\n", { mode: 0o644 }), shadow: "SECRET 10\n" });
  wc.commit();
  wc.chmod("tightened-on-disk", 0o600);
  for (const words of [[], ["-r", "2"]]) {
    const page = wc.ok("log", "--html", ...words);
    t.strictSame(page.match(/SECRET \d+/g), null);
    t.match(page, "<ins>+welcome</ins>");
    t.match(page, /\.\/shadow<\/code> <span class="note">added, content left out/);
  }
});

t.test("a revision that the page leaves out can still make a file private", async (t) => {
  const wc = workingCopy(t, { key: "SECRET\n", old: "moved\n" });
  wc.chmod("key", 0o600);
  wc.sh("mv old new");
  wc.ok("mv", "old", "new");
  wc.ok("commit", "-m", "hidden");
  wc.remove("key");
  wc.ok("commit", "-m", "hidden");
  const page = wc.ok("log", "--html", "--grep", "test");
  t.strictSame(sections(page), [2]);
  t.notMatch(page, "SECRET");
  t.match(wc.ok("log", "--html", "--grep", "test", "new"), "<ins>+moved</ins>");
});
