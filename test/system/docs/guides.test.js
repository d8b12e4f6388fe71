// Runs the sh blocks of each guide on a scratch system.
// A text block holds lines that the one before it prints.
import * as fs from "node:fs";
import t from "tap";
import { PROJECT } from "../../fixtures/sandbox.js";
import { directory } from "../../fixtures/tree.js";
import { machine, needs, needsNamespace } from "../../fixtures/machine.js";

const SYSTEM = {
  "srv/www/index.html": "Welcome.\n",
  "var/log/apt/history.log": "",
  "mnt/backup": directory(),
  "media/stick": directory(),
  "etc/apt/apt.conf.d": directory(),
  "etc/systemd/system": directory(),
};

/** "..." after a blank or a comma stands for anything, and blanks for any number of them. */
function patternOf(line) {
  const parts = line.split(/(?<=[ ,])\.\.\./).map((part) => part.replace(/[^\w\s]/g, "\\$&"));
  return new RegExp(`^${parts.join(".*").replace(/ +/g, " *")}$`, "m");
}

function follow(t, guide, root, adapt = (script) => script) {
  const page = fs.readFileSync(`${PROJECT}/docs/${guide}.md`, "utf8");
  const steps = [...page.matchAll(/^```sh\n([^]*?)^```\n(?:\n```text\n([^]*?)\n```)?/gm)];
  t.ok(steps.length >= 5);
  for (const [, script, expected] of steps) {
    const { status, stdout } = root.inside(`exec 2>&1\n${adapt(script)}`);
    if (!t.equal(status, 0, script.split("\n")[0], { stdout })) return;
    for (const line of expected?.split("\n") ?? []) t.match(stdout, patternOf(line));
  }
}

t.test("/etc in one minute", { ...needsNamespace(), ...needs("systemctl") }, async (t) => {
  const root = machine(t, SYSTEM);
  // No systemd runs in there, so the timer is enabled and not started.
  follow(t, "etc", root, (script) => script.replace("enable --now", "--root=/ enable"));
  t.ok(root.stat("etc/systemd/system/timers.target.wants/fsvs-autosave.timer").isSymbolicLink());
  t.equal(root.stat("etc/shadow").mode & 0o777, 0o600);
});

t.test("a whole machine", needsNamespace(), async (t) => {
  const root = machine(t, SYSTEM);
  // The borrowed /usr and the programs are too large to save, so the patterns start with them.
  root.write({ "etc/fsvs/6666cd76f96956469e7be39d750cc7d9/Ign": "./usr/*\n./opt/*\n" });
  follow(t, "whole-machine", root);
  const { stdout } = root.inside("fsvs list /");
  t.match(stdout, /^\/var\/log\/apt$/m);
  t.notMatch(stdout, /history\.log|^\/(proc|dev|mnt|srv)\/|spool\/fsvs/m);
});

t.test("secrets", needsNamespace(), async (t) => follow(t, "secrets", machine(t, SYSTEM)));

t.test("checks in scripts", { ...needsNamespace(), ...needs("jq") }, async (t) =>
  follow(t, "scripts", machine(t, SYSTEM)),
);
