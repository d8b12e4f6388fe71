// Writes the references in man/ and the shell completions from the tables in src/.
// Usage: node scripts/generate-docs.js [--check] [FOLDER]
import * as fs from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { source } from "../test/fixtures/source.js";
import { bashCompletion, zshCompletion } from "./docs/completion.js";
import { fillManual } from "./docs/manual.js";

const { values, positionals } = parseArgs({
  options: { check: { type: "boolean" } },
  allowPositionals: true,
});
const [root = join(import.meta.dirname, "..")] = positionals;
const { ACTIONS, COMMANDS, COMMON_FLAGS, OPTIONS, WARNINGS, WARNING_CAUSES } = await source(
  "cli/tables/all.ts",
  "cli/arguments/flags.ts",
  "config/option-table.ts",
  "config/warnings.ts",
  "config/warning-causes.ts",
);

/** A command with all its forms as one. */
function merged({ name, summary }) {
  const forms = COMMANDS.all.filter((form) => form.name === name);
  const all = (field) => forms.flatMap((form) => form[field] ?? []);
  return {
    name,
    summary,
    aliases: all("aliases"),
    usage: all("usage"),
    description: all("description"),
    examples: all("examples"),
    flags: [...new Map(all("flags").map((flag) => [flag.name, flag])).values()],
  };
}

const tables = {
  commands: COMMANDS.all.filter(({ selectedBy }) => !selectedBy).map(merged),
  flags: COMMON_FLAGS,
  options: Object.entries(OPTIONS).sort(([a], [b]) => (a < b ? -1 : 1)),
  warnings: Object.entries(WARNINGS).map(([name, action]) => [name, action, WARNING_CAUSES[name]]),
  actions: ACTIONS,
};
const writers = {
  "man/fsvs.1": (old) => fillManual(old, tables),
  "man/fsvs-options.5": (old) => fillManual(old, tables),
  "etc/completion/fsvs.bash": () => bashCompletion(tables),
  "etc/completion/_fsvs": () => zshCompletion(tables),
};

for (const [name, write] of Object.entries(writers)) {
  const file = join(root, name);
  const old = fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "";
  const text = write(old);
  if (text === old) continue;
  if (values.check) {
    console.error(`${name} is stale: run "node scripts/generate-docs.js"`);
    process.exitCode = 1;
  } else fs.writeFileSync(file, text);
}
