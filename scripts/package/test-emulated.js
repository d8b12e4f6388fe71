// `make test-arm64`: runs tests in a copy of the project whose program is built for another
// architecture, and runs under qemu-user. The tests themselves, and the programs that fsvs starts,
// are this machine's, so the kernel needs no binfmt handler.
// Usage: node scripts/package/test-emulated.js ARCH TESTS...
import { execFileSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { crossTools } from "./cross.js";

const [arch, ...tests] = process.argv.slice(2);
const COPIED = ["dist", "docs", "etc", "man", "package.json", "scripts", "src", "test"];
const LINKED = ["node_modules", ".cache/original", ".cache/release"];

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/**
 * The starter could not run a foreign Node, so this takes its place. The shell and Node can both
 * read it, since some tests give dist/fsvs to Node themselves.
 */
const wrapper = (emulator) => `#!/bin/sh
':' //; d=$(/usr/bin/env -i readlink -f "$0"); d=\${d%/*}; exec ${emulator.map(quoted).join(" ")} "$d/lib/node" "$d/launcher.cjs" "$@"
const { spawnSync } = require("node:child_process");
process.exitCode = spawnSync(__filename, process.argv.slice(2), { stdio: "inherit" }).status;
`;

const copy = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "fsvs-emulated-")));
try {
  // Some tests run the program as another user.
  fs.chmodSync(copy, 0o755);
  for (const name of COPIED) fs.cpSync(name, join(copy, name), { recursive: true });
  fs.mkdirSync(`${copy}/.cache`);
  for (const name of LINKED) fs.symlinkSync(join(process.cwd(), name), join(copy, name));
  execFileSync("node", ["scripts/package/add-node.js", `${copy}/dist`, arch], { stdio: "inherit" });
  fs.writeFileSync(`${copy}/dist/fsvs`, wrapper(crossTools(arch).emulator));
  const words = ["scripts/run-tests.js", ...tests.map((path) => relative(".", path))];
  const env = { ...process.env, SLOWDOWN: "20" };
  process.exitCode = spawnSync("node", words, { cwd: copy, env, stdio: "inherit" }).status ?? 1;
} finally {
  fs.rmSync(copy, { recursive: true });
}
