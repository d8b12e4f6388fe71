import { hostname } from "node:os";
import t from "tap";
import { needs, objects } from "../../fixtures/machine.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { bytes, file } from "../../fixtures/tree.js";

const NAMES = [
  'a "b"\\',
  "caf\xc3\xa9",
  "caf\xe9",
  "esc\x1b[31m",
  "two\nlines",
  "\xf0\x9f\x98\x80",
];

const parsed = (output) => objects(bytes(output).toString("utf8"));
const pathOf = ({ path, path_base64 }) =>
  (path_base64 ? Buffer.from(path_base64, "base64") : Buffer.from(path)).toString("latin1");
const filesIn = (output) =>
  parsed(output)
    .filter(({ kind }) => kind === "file")
    .map(pathOf);

t.test("--json and -0 lose no name", async (t) => {
  const wc = workingCopy(t);
  const other = wc.box.checkout("other", wc.url);
  wc.write(Object.fromEntries(NAMES.map((name) => [name, "x"])));
  t.strictSame(filesIn(wc.ok("status", "--json")), NAMES);
  t.equal(wc.ok("status", "-0"), `${NAMES.join("\0")}\0.\0`);
  t.strictSame(filesIn(wc.ok("commit", "--json", "-m", "odd")), NAMES);
  t.strictSame(filesIn(wc.ok("info", "-R", "--json")), NAMES);
  t.strictSame(filesIn(wc.ok("list", "--json")), NAMES);
  t.equal(wc.ok("list", "-0"), `${NAMES.join("\0")}\0`);
  t.strictSame(filesIn(other.ok("remote-status", "--json")), NAMES);
  t.strictSame(
    parsed(wc.ok("log", "-v", "--json"))[0]
      .paths.map(pathOf)
      .sort(),
    NAMES,
  );
  t.match(wc.fails("status", "--json", "-0"), "not both");
});

t.test("the objects have the documented fields", async (t) => {
  const wc = workingCopy(t, { key: "k", old: "" });
  const other = wc.box.checkout("other", wc.url);
  wc.write({ key: file("k2", { mode: 0o600, mtime: 1e9 }) });
  const entry = { type: "entry", path: "key", kind: "file", size: 2 };
  const changed = { status: "changed", changes: ["content", "mtime", "mode"], flags: ".tp.C." };
  t.strictSame(parsed(wc.ok("status", "--json")), [{ ...entry, ...changed }]);

  const sudo = wc.with({ env: { SUDO_USER: "operator" } });
  const [sent, made, ...more] = parsed(sudo.ok("commit", "--json", "-m", "a\nb", "-oauthor=me"));
  t.strictSame([sent, more], [{ ...entry, ...changed }, []]);
  t.match(made, { type: "committed", revision: 3, author: "me", date: /^\d{4}-.*Z$/ });
  t.strictSame(parsed(wc.ok("log", "--json", "-v", "-r3")), [
    {
      ...{ type: "revision", revision: 3, author: "me", date: made.date, message: "a\nb" },
      ...{ host: hostname(), sudo_user: "operator", paths: [{ path: "key", action: "M" }] },
    },
  ]);
  t.hasStrict(parsed(wc.ok("info", "--json", "key")), [
    { ...entry, url: `${wc.url}/key`, revision: 3, mode: "0600", uid: process.getuid() },
  ]);
  t.hasStrict(parsed(other.ok("remote-status", "--json")).slice(-2), [
    { path: "key", status: "changed" },
    { type: "remote", url: wc.url, revision: 3 },
  ]);
  t.equal(wc.ok("commit", "--json", "-m", "", "-oempty_commit=no"), "");
});

const onTerminal = (wc, words) => wc.must("script", "-qec", `${wc.program} ${words}`, "/dev/null");

t.test("colour is for terminals, and NO_COLOR turns it off", needs("script"), async (t) => {
  const wc = workingCopy(t, { a: "" });
  wc.box.write({ "conf/config": "stat_color=yes\nlog_output=color\n" });
  wc.write({ a: "1" });
  for (const command of ["status", "log"]) {
    t.match(onTerminal(wc, command), "\x1b[");
    t.notMatch(onTerminal(wc.with({ env: { NO_COLOR: "1" } }), command), "\x1b[");
    t.notMatch(wc.ok(command), "\x1b[");
  }
});

t.test("long work shows a progress line, only on a terminal", needs("script"), async (t) => {
  const wc = workingCopy(t);
  wc.box.write({
    "conf/groups/slow":
      "auto-prop fsvs:commit-pipe sleep 0.3; cat\nauto-prop fsvs:update-pipe sleep 0.3; cat\n",
  });
  wc.ok("groups", "group:slow,./*");
  const change = (text) => wc.write({ a: text, b: text, c: text, d: text, e: text });
  const line = /\r\x1b\[K\d\/\d entries, [\d.]+ k?B( of [\d.]+ k?B)?, [\d.]+ k?B\/s, [\w ]+ left/;
  change("1");
  const shown = onTerminal(wc, "commit -m one");
  t.match(shown, line);
  t.match(shown, /left\r\x1b\[Kcommitted revision/);
  change("2");
  t.match(onTerminal(wc, "revert ."), line);
  change("3");
  t.match(wc.fsvs("commit", "-m", "two"), { status: 0, stderr: /^$/ });
  change("4");
  t.notMatch(onTerminal(wc, "commit -q -m three"), "entries");
});
