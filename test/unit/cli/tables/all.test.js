import t from "tap";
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
