// Runs programs without root's rights, whoever runs the tests.
import * as fs from "node:fs";
import { dirname } from "node:path";
import { FSVS, sandbox } from "../fixtures/sandbox.js";
import { isRoot } from "../fixtures/tree.js";

export const USER = isRoot ? 65534 : process.geteuid();

const DROP_ROOT = ["setpriv", `--reuid=${USER}`, `--regid=${USER}`, "--clear-groups"];

/**
 * A sandbox whose `program` is fsvs run by an ordinary user. `asUser` holds the words that run any
 * other program that way.
 */
export function userSandbox(t) {
  const box = sandbox(t);
  if (!isRoot) return { box, asUser: [] };
  // The project, and Node too, may lie in root's home.
  box.must("cp", "-rL", dirname(FSVS), "dist");
  box.must("chown", "-R", `${USER}:${USER}`, ".");
  if (box.run(...DROP_ROOT, "test", "-x", process.execPath).status !== 0)
    fs.copyFileSync(process.execPath, `${box.path}/dist/node`);
  box.env.PATH = `${box.path}/dist:${box.env.PATH}`;
  box.program = `${box.path}/fsvs-as-user`;
  const script = `#!/bin/sh\nexec ${DROP_ROOT.join(" ")} "\${0%/*}/dist/fsvs" "$@"\n`;
  fs.writeFileSync(box.program, script, { mode: 0o755 });
  return { box, asUser: DROP_ROOT };
}
