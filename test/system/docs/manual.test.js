// The manual pages and the completions.
import * as fs from "node:fs";
import t from "tap";
import { needs } from "../../fixtures/machine.js";
import { PROJECT, sandbox } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";

const { Property, RevisionProperty } = await source("model/properties.ts");

const PAGES = fs.readdirSync(`${PROJECT}/man`).map((name) => `${PROJECT}/man/${name}`);
const BASH = `${PROJECT}/etc/completion/fsvs.bash`;

t.test("the generated files are as the tables say", async (t) => {
  const box = sandbox(t);
  const check = (root) => box.run("node", `${PROJECT}/scripts/generate-docs.js`, "--check", root);
  t.match(check(PROJECT), { status: 0, stderr: /^$/ });
  box.must("cp", "-r", `${PROJECT}/man`, `${PROJECT}/etc`, ".");
  box.write({ "man/fsvs.1": box.read("man/fsvs.1").replace(".SS status\n", "") });
  t.match(check(box.path), { status: 1, stderr: "man/fsvs.1 is stale" });
});

t.test("every property is in its manual page", async (t) => {
  const page = fs.readFileSync(`${PROJECT}/man/fsvs-properties.5`, "utf8").replaceAll("\\-", "-");
  const ours = Object.values(RevisionProperty).filter((name) => name.startsWith("fsvs:"));
  t.strictSame(
    [...Object.values(Property), ...ours].filter((name) => !page.includes(name)),
    [],
  );
});

t.test("mandoc finds no fault in the pages", needs("mandoc"), async (t) => {
  t.equal(sandbox(t).must("mandoc", "-Tlint", "-Wwarning", ...PAGES), "");
});

/** What is typed before Tab, and the line after it. */
const COMPLETIONS = [
  ["fsvs remote-s", "fsvs remote-status "],
  ["fsvs -o limit=1 auto", "fsvs -o limit=1 autosave "],
  ["fsvs ci --dr", "fsvs ci --dry-run "],
  ["fsvs status --dr", "fsvs status --dr"],
  ["fsvs status -o stop_", "fsvs status -o stop_change="],
  ["fsvs update -o conflict=b", "fsvs update -o conflict=both "],
  ["fsvs save -W secret-in-clear=s", "fsvs save -W secret-in-clear=stop "],
  ["fsvs ignore --preset r", "fsvs ignore --preset root "],
  ["fsvs urls du", "fsvs urls dump "],
  ["fsvs help unv", "fsvs help unversion "],
  ["fsvs diff my", "fsvs diff my\\ file "],
];

/** Types each line into a real shell on a terminal, presses Tab, and records the result. */
function completed(t, startup, command) {
  const box = sandbox(t);
  box.write({ "my file": "", "home/.zshrc": startup, "home/.bashrc": startup });
  const keys = COMPLETIONS.map(([typed]) => `${typed}\t\x0f`).join("");
  box.write({ keys: `${keys}exit\n` });
  const typist = `for try in $(seq 2000); do [ -e ready ] && break; sleep 0.1; done; cat keys
    for try in $(seq 2000); do [ -e done ] && break; sleep 0.1; done`;
  box
    .with({ env: { TERM: "xterm" } })
    .sh(`{ ${typist}; } | { script -qec '${command}' /dev/null; touch done; }`);
  return box.read("lines").split("\n").slice(0, -1);
}

const EXPECTED = COMPLETIONS.map(([, line]) => line);

t.test("bash completes", needs("script", "shellcheck"), async (t) => {
  const startup = `source '${BASH}'
    record() { printf '%s\\n' "$READLINE_LINE" >> lines; READLINE_LINE=; }
    bind -x '"\\C-o": record'
    touch ready`;
  t.strictSame(completed(t, startup, "bash -i"), EXPECTED);
  t.equal(sandbox(t).must("shellcheck", BASH), "");
});

t.test("zsh completes", needs("script", "zsh"), async (t) => {
  const startup = `fpath=('${PROJECT}/etc/completion' $fpath)
    autoload -U compinit && compinit -u -D
    record() { print -r -- "$BUFFER" >> lines; BUFFER=; }
    zle -N record && bindkey '^O' record
    touch ready`;
  t.strictSame(completed(t, startup, "zsh -d -i"), EXPECTED);
});
