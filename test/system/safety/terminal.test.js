// Reading the history on a terminal: colour, escapes and the pager.
import t from "tap";
import { compress, forgetApprovals, setRevisionProperties } from "../../fixtures/history.js";
import { needs } from "../../fixtures/machine.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { onTerminal } from "../../fixtures/servers-terminal.js";
import { file, link } from "../../fixtures/tree.js";

const EVIL = "\x1b]0;pwned\x07\rover\xc2\x9b2J";
const RAW = /\x1b\]|\x07|\rover|\x9b/;

const wc = workingCopy(t, { a: `old ${EVIL}\n`, [`n${EVIL}`]: "", l: link(EVIL), mode: "" });
setRevisionProperties(wc, 2, {
  "svn:log": EVIL,
  "svn:date": "2026-01-31T12:00:00.000000Z",
  "fsvs:sudo-user": EVIL,
  "fsvs:changed-by": "%1b]0;pwned%07\t%07\ttrunk/a\n",
});
wc.write({ a: `new ${EVIL}\n`, fresh: "first line\n" });
wc.chmod("mode", 0o600);

/** A pager that notes its variables, and marks each line. */
const SPY =
  '#!/bin/sh\necho "$0 LESS=$LESS LESSSECURE=$LESSSECURE LESSOPEN=$LESSOPEN"; sed "s/^/| /"\n';
wc.box.write({ "bin/less": file(SPY, { mode: 0o755 }), "bin/mine": file(SPY, { mode: 0o755 }) });
const PATH = `${wc.box.path}/bin:${wc.env.PATH}`;

const screenOf = async (words, env = {}) => (await onTerminal(wc.with({ env }), words)).screen;

t.test("nothing from a file or a revision can command the terminal", needs("script"), async (t) => {
  for (const words of [
    "show",
    "log -p --stat -v",
    "log --oneline",
    "diff",
    "diff -o diff_opt=-u",
    "blame a",
    "grep --all-revisions old",
    "history a",
    "cat a",
  ]) {
    const screen = await screenOf(words);
    t.match(screen, "\\x1b]0;pwned\\x07", words);
    t.notMatch(screen, RAW, words);
  }
  t.match(wc.ok("show"), `+old ${EVIL}\n`);
});

t.test("a terminal gets colour, local times and the whole diff", needs("script"), async (t) => {
  const diff = await screenOf("diff");
  t.match(diff, "\x1b[32m+first line\x1b[m");
  t.match(diff, "mode changed from 0644 to 0600");
  t.notMatch(await screenOf("diff", { NO_COLOR: "1" }), "\x1b");
  t.notMatch(await screenOf("diff -o colordiff=no"), "\x1b");
  const zone = { TZ: "Etc/GMT+5" };
  t.match(await screenOf("log -r2", zone), /\x1b\[1;32mr2 .* 2026-01-31 07:00:00 -0500 /);
  t.match(wc.with({ env: zone }).ok("log", "-r2"), "| 2026-01-31T12:00:00.000000Z |");
});

t.test("the pager is chosen as in git", needs("script"), async (t) => {
  const paging = (env, flags = "") =>
    screenOf(`log --oneline ${flags}`, { PATH, TERM: "xterm", NO_COLOR: "1", ...env });
  t.match(await paging({}), /bin\/less LESS=FRX LESSSECURE= .*\r\n\| r2 /);
  t.match(await paging({ PAGER: "mine -x", LESS: "-S" }), /bin\/mine LESS=-S .*\r\n\| r2 /);
  t.match(await paging({ PAGER: "less", FSVS_PAGER: "mine" }), /bin\/mine /);
  t.match(await paging({ PAGER: "mine", FSVS_PAGER: "" }), /^r2 /);
  t.match(await paging({ PAGER: "mine" }, "--no-pager"), /^r2 /);
  t.match(await paging({ TERM: "dumb" }), /^r2 /);
  t.match(wc.with({ env: { PATH, PAGER: "mine" } }).ok("log", "--oneline"), /^r2 /);

  const sudo = { SUDO_UID: "1000", FSVS_PAGER: "mine", LESS: "+!sh", LESSOPEN: "|-sh" };
  t.match(await paging(sudo), /bin\/less LESS=FRX LESSSECURE=1 LESSOPEN=\r\n\| r2 /);
});

t.test("a pager that fails or quits early is noticed", needs("script"), async (t) => {
  const missing = await onTerminal(wc.with({ env: { PAGER: "no-such-pager" } }), "log");
  t.match(missing, { status: 2, screen: /cannot run the pager "no-such-pager"\r\n.*--no-pager/ });
  wc.write({ long: "line\n".repeat(100_000) });
  const early = await onTerminal(wc.with({ env: { PAGER: "head -n1" } }), "diff long");
  t.match(early, { status: 0, screen: /^.*added long.*\r\n$/ });
  wc.remove("long");
  const pager = 'trap "" INT; read line; sed -n \\$p; kill -INT 0; echo still here';
  const interrupted = await onTerminal(
    wc.with({ env: { PAGER: pager, SHELL: "/bin/bash" } }),
    "log",
  );
  t.match(interrupted, { status: 0, screen: /still here/ }, "Ctrl-C is for the pager");
});

t.test("a question is never asked while the pager has the terminal", needs("script"), async (t) => {
  wc.write({ key: "SECRET\n" });
  compress(wc, "key");
  wc.commit("key");
  wc.commit();
  forgetApprovals(wc);
  const paging = wc.with({ env: { PATH, PAGER: "mine", NO_COLOR: "1" } });
  const { status, screen } = await onTerminal(paging, "log -p", [["[y/N]", "y"]]);
  t.equal(status, 0);
  t.match(screen, /^\| fsvs: leave the pager.*\r\n\.\/key has [^]*bin\/mine[^]*^\| \+SECRET/m);
});
