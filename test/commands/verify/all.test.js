import * as fs from "node:fs";
import t from "tap";
import { hintedCommands } from "../../fixtures/hints.js";
import { softroot } from "../../fixtures/machine.js";
import { PROJECT } from "../../fixtures/sandbox.js";

const SERVICE = fs.readFileSync(`${PROJECT}/etc/systemd/fsvs-verify.service`, "utf8");
const WORDS = /^ExecStart=.*\bfsvs (.*)/m.exec(SERVICE)[1].split(" ");

t.test("the monthly service verifies what autosave saves, and the mirrors", async (t) => {
  const root = softroot(t, { "etc/hosts": "precious", "srv/a": "1", "unlisted/a": "1" });
  const { box } = root;
  t.match(root.ok(...WORDS), "nothing to verify");
  for (const folder of ["etc", "srv", "unlisted"]) root.ok("save", folder);
  root.write({ "etc/fsvs/autosave": "/srv\n/etc/fsvs\n" });
  root.ok("mirror", "add", "../copy");
  const output = root.ok(...WORDS);
  t.strictSame(output.match(/(?<=^Verifying ).*/gm), [
    `${root.path}/etc`,
    `${root.path}/srv`,
    `the mirror ${box.path}/copy`,
  ]);
  t.equal(output.match(/No fault found/g).length, 3);

  const spoil = (repository) =>
    box.sh(`LC_ALL=C sed -i s/precious/PRECIOUS/ ${repository}/db/revs/0/1`);
  root.write({ "etc/fsvs/autosave": "/gone\n" });
  spoil("copy");
  const damaged = root.fsvs(...WORDS);
  t.match(damaged, { status: 1, stderr: /gone is not verified.*copy is damaged/s });
  root.ok(...hintedCommands(damaged.stderr)[0], "--yes");
  t.match(root.fsvs(...WORDS), { status: 2, stdout: "Read the mirror up to revision 3" });

  root.remove("etc/fsvs/autosave");
  box.remove("copy");
  t.match(root.fsvs(...WORDS), { status: 0, stderr: "copy is not verified" });
  spoil("root/var/lib/fsvs/repository");
  t.match(root.fsvs(...WORDS), { status: 1, stderr: "/etc ended with exit code 1" });
});
