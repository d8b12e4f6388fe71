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
  "var/backups/old": "",
  mnt: directory(),
  "media/backup": directory(),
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
  t.ok(steps.length >= 4);
  for (const [, script, expected] of steps) {
    const { status, stdout } = root.inside(`exec 2>&1\n${adapt(script)}`);
    if (!t.equal(status, 0, script.split("\n")[0], { stdout })) return;
    for (const line of expected?.split("\n") ?? []) t.match(stdout, patternOf(line));
  }
}

/** The borrowed /usr and the programs are too large to save, so / starts with these patterns. */
const WITHOUT_BORROWED = { "etc/fsvs/6666cd76f96956469e7be39d750cc7d9/Ign": "./usr/*\n./opt/*\n" };

/** Each script has a shell of its own, and the installed fsvs stands in for the rescue bundle. */
function onLiveCd(script) {
  if (/^(tar|mkdir -p \/var\/lib)/.test(script)) return "true";
  const borrow = "for name in usr opt proc; do mount --rbind /$name /mnt/$name; done\n";
  return `export FSVS_SOFTROOT=/mnt\n${script.replace(/^.* chroot /m, (line) => borrow + line)}`;
}

t.test(
  "/etc in one minute, then the whole machine, then its recovery",
  { ...needsNamespace(), ...needs("systemctl", "age") },
  async (t) => {
    const root = machine(t, { ...SYSTEM, ...WITHOUT_BORROWED, "etc/fstab": "" });
    // No systemd runs in there, so the timer is enabled and not started.
    follow(t, "etc", root, (script) => script.replace("enable --now", "--root=/ enable"));
    t.ok(root.stat("etc/systemd/system/timers.target.wants/fsvs-autosave.timer").isSymbolicLink());
    t.equal(root.stat("etc/shadow").mode & 0o777, 0o600);

    follow(t, "whole-machine", root);
    const { stdout } = root.inside("fsvs list /");
    t.match(stdout, /^\/var\/log\/apt$/m);
    t.notMatch(stdout, /history\.log|backups|^\/(proc|dev|media|srv|etc)\/|spool\/fsvs/m);

    root.sh("cp -a etc srv ..; rm -r etc/fsvs var/lib/fsvs var/spool/fsvs srv");
    // The last script of the guide comes first where the repository is the local one.
    const linked = (script) => script.replace(/^cd /m, "ln -s /mnt/var/lib/fsvs /var/lib/fsvs\n$&");
    follow(t, "recovery", root, (script) => linked(onLiveCd(script)));
    const compare = ["rsync", "-naic", "--exclude=age-identity"];
    for (const name of ["etc", "srv"])
      t.equal(root.must(...compare, `../${name}/`, `mnt/${name}/`), "", name);

    root.sh("rm -r etc var; mv mnt/etc mnt/var mnt/srv .; echo new >>etc/shadow");
    const after = root.inside("exec 2>&1; fsvs save /etc; fsvs log /etc/hosts; fsvs verify /etc");
    t.match(after, { status: 0, stdout: /shadow\n[^]*committed revision[^]*Change hosts/ });
    t.equal(
      root.read("media/backup/fsvs/db/current"),
      root.read("var/lib/fsvs/repository/db/current"),
    );
  },
);

t.test(
  "a whole machine, with no save before",
  { ...needsNamespace(), ...needs("age") },
  async (t) => follow(t, "whole-machine", machine(t, { ...SYSTEM, ...WITHOUT_BORROWED })),
);

t.test("secrets", needsNamespace(), async (t) => follow(t, "secrets", machine(t, SYSTEM)));

t.test("checks in scripts", { ...needsNamespace(), ...needs("jq") }, async (t) =>
  follow(t, "scripts", machine(t, SYSTEM)),
);
