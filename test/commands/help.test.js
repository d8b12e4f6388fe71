import t from "tap";
import { sandbox } from "../fixtures/sandbox.js";
import { source } from "../fixtures/source.js";

const { COMMANDS, showHelp } = await source("cli/tables/all.ts", "cli/commands/help.ts");

t.test("help lists every command, and explains each", async (t) => {
  const box = sandbox(t);
  const overview = box.ok("--help");
  t.equal(box.ok(), overview);
  t.equal(box.ok("ci", "-h"), box.ok("help", "commit"));
  t.match(box.ok("--version"), /^FSVS.* version \d.*\n$/);
  for (const { name, description, examples } of COMMANDS.all) {
    let text;
    showHelp({ line: (all) => (text = all) }, COMMANDS, name);
    t.equal(overview.includes(`\n  ${name} `), name !== "_build-new-list", name);
    t.match(text.replaceAll("\n", " "), description.at(-1));
    t.match(text, examples[0]);
  }
});

t.test("a typing error gets a suggestion", async (t) => {
  const box = sandbox(t);
  t.match(box.fails("stauts"), /^fsvs: Action "stauts" not found.*\nhint: did you mean "status"/);
  t.match(box.fails("help", "svae"), 'did you mean "save"?');
  t.match(box.fails("save", "--dryrun"), 'did you mean "--dry-run"?');
  t.match(box.fails("status", "-ostop_chnage=yes"), 'did you mean "stop_change"?');
  t.notMatch(box.fails("xyzzy"), "did you mean");
});

t.test("a word from git gets a hint to ours", async (t) => {
  const box = sandbox(t);
  const ours = { restore: "revert", push: "save", clone: "checkout", rm: "save", reset: "revert" };
  for (const [word, command] of Object.entries(ours))
    t.match(
      box.fails(word, "--hard"),
      RegExp(`^fsvs: Action "${word}" not found\\..*\nhint: .*"fsvs ${command}\\b`),
    );
  t.match(box.fails("log", "-5"), 'as in "fsvs log -n 5"');
});
