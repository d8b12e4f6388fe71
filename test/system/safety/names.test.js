// Names and log messages are text: never a terminal's commands, a shell's, or an option.
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file, link } from "../../fixtures/tree.js";

/** Sets a terminal's title, rings, returns the cursor, and starts a sequence in its 8-bit form. */
const EVIL = "\x1b]0;pwned\x07\rover\xc2\x9b2J";
const RAW = /\x1b\]|\x07|\rover|\x9b/;

t.test("control characters are escaped on a terminal, and raw in a pipe", async (t) => {
  const name = `a${EVIL}`;
  const wc = workingCopy(t, { [name]: "base\n", link: link(EVIL) });
  const other = wc.box.checkout("other", wc.url);
  other.write({ [name]: "theirs\n" });
  other.ok("prop-set", "note", EVIL, name);
  other.ok("commit", "-m", `message ${EVIL}`);
  wc.write({ [name]: "mine!\n", [`new${EVIL}`]: "new" });

  const onTerminal = (words) =>
    wc.run("script", "-qec", `"$FSVS" ${words}`, "/dev/null", {
      env: { ...wc.env, FSVS: wc.program, SHELL: "/bin/sh" },
    }).stdout;
  t.match(wc.ok("status"), `  ${name}\n`);
  t.match(wc.ok("log", "-r", "3"), "message \x1b]0;pwned\x07");
  for (const words of [
    "status",
    "remote-status",
    "log -v -r 3",
    "diff",
    "info a*",
    "cat new*",
    "update",
    "prop-list -v a*",
    "commit -m refused",
    "revert a*[J]",
    "commit -m sent",
  ]) {
    const shown = onTerminal(words);
    t.match(shown, "\\x1b]0;pwned\\x07", words);
    t.notMatch(shown, RAW, words);
  }
});

const NAMES = [
  "--help",
  "-",
  "-e",
  "+1",
  "--diff-program=touch",
  "$(touch ran)",
  "`touch ran`",
  "a; touch ran",
  "'; touch ran; '",
  "x\ntouch ran",
];
const everyName = (content) => Object.fromEntries(NAMES.map((name) => [name, content]));

t.test("a name becomes neither an option of diff or merge, nor a command", async (t) => {
  const wc = workingCopy(t, everyName("1\n2\n3\n4\n5\n"));
  const other = wc.box.checkout("other", wc.url);
  other.write(everyName("one\n2\n3\n4\n5\n"));
  other.commit();
  wc.write(everyName("1\n2\n3\n4\nfive\n"));
  t.equal(wc.ok("diff").match(/^-5\n\+five$/gm).length, NAMES.length);
  wc.ok("update");
  t.strictSame(wc.tree(), everyName("one\n2\n3\n4\nfive\n"));
});

t.test("pipes, install commands and editors get a name as data", async (t) => {
  const wc = workingCopy(t, everyName("text"), { commit: false });
  const paths = NAMES.map((name) => `./${name}`);
  wc.ok("prop-set", "fsvs:commit-pipe", 'printf %s "$FSVS_CURRENT_ENTRY"', ...paths);
  wc.ok("prop-set", "fsvs:install", 'mv "$tmp" "$dest"', ...paths);
  wc.box.write({ editor: file('#!/bin/sh\necho message > "$1"\n', { mode: 0o755 }) });
  wc.with({ env: { EDITOR: `${wc.box.path}/editor` } }).ok("commit");
  const restored = wc.box.checkout("restored", wc.url);
  t.strictSame(restored.tree(), Object.fromEntries(NAMES.map((name) => [name, name])));
  t.strictSame(wc.tree(), everyName("text"));
});
