import * as fs from "node:fs";
import t from "tap";
import { PROJECT } from "../../../fixtures/sandbox.js";
import { source } from "../../../fixtures/source.js";

const { COMMANDS, splitCommandLine } = await source("cli/tables/all.ts", "cli/arguments/flags.ts");

t.test("every command has an example that calls it with flags that it has", async (t) => {
  for (const command of COMMANDS.all) {
    const calls = command.examples.flatMap((line) => line.match(/\bfsvs [^|&>;)]*/g) ?? []);
    const called = calls.map((call) => {
      const words = call.match(/'[^']*'|"[^"]*"|\S+/g).slice(1);
      const { flags, positionals } = splitCommandLine(words, COMMANDS.flags);
      return COMMANDS.find(positionals[0], flags);
    });
    t.ok(called.includes(command), command.name);
  }
});

t.test("every command has its tests in test/commands, and nothing else is there", async (t) => {
  const tested = fs
    .readdirSync(`${PROJECT}/test/commands`)
    .map((name) => name.replace(".test.js", ""));
  const names = new Set(COMMANDS.all.map(({ name }) => name.replace(/^_/, "")));
  t.strictSame(tested.sort(), [...names].sort());
});
