import * as fs from "node:fs";
import t from "tap";
import { Folder, sandbox } from "../../fixtures/sandbox.js";
import { isRoot } from "../../fixtures/tree.js";
import { install, machine, needsNamespace } from "../../fixtures/machine.js";

const NOBODY = 65534;

/** Runs fsvs as a user who cannot write the system's folders, with no FSVS_ variable. */
function asUser(t, variables) {
  const box = sandbox(t);
  const program = install(`${box.path}/opt`);
  box.write({ "site/a": "" });
  if (isRoot) box.must("chown", "-R", `${NOBODY}:${NOBODY}`, ".");
  const env = { PATH: box.env.PATH, HOME: box.env.HOME, ...variables(box.path) };
  const folder = new Folder(box.path, env, program);
  const user = isRoot ? { uid: NOBODY, gid: NOBODY } : {};
  return { box, ok: (...words) => folder.ok(...words, user) };
}

function needsUser() {
  const can = (...words) =>
    new Folder("/", { PATH: process.env.PATH }).run(
      "sh",
      "-c",
      ...words,
      isRoot ? { uid: NOBODY, gid: NOBODY } : {},
    ).status === 0;
  return can('test -x "$0" && ! test -w /etc/fsvs', process.execPath)
    ? {}
    : { skip: "needs a user who can run Node and cannot write /etc/fsvs" };
}

t.test("a user's folders are created in the home", needsUser(), async (t) => {
  const { box, ok } = asUser(t, () => ({}));
  ok("save", "site");
  t.equal(ok("list", "site"), "site/a\n");
  t.equal(fs.readdirSync(`${box.path}/home/.config/fsvs`).length, 1);
  t.equal(box.stat("home/.local/state/fsvs").mode & 0o777, 0o700);
  t.equal(box.stat("home/.local/share/fsvs/repository").mode & 0o777, 0o700);

  ok("save", "home");
  t.notMatch(ok("list", "home"), /state\/fsvs|repository/);
  t.equal(ok("save", "home"), "");
});

t.test("the XDG variables move them", needsUser(), async (t) => {
  const { box, ok } = asUser(t, (path) => ({
    XDG_CONFIG_HOME: `${path}/c`,
    XDG_STATE_HOME: `${path}/s`,
    XDG_DATA_HOME: `${path}/d`,
  }));
  ok("save", "site");
  for (const place of ["c/fsvs", "s/fsvs", "d/fsvs/repository"])
    t.ok(box.stat(place).isDirectory(), place);
  t.strictSame(fs.readdirSync(`${box.path}/home`), []);
});

t.test("root's are the system's, with an empty environment", needsNamespace(), async (t) => {
  const root = machine(t);
  const save = () => root.inside("env -i /opt/node/node /opt/bin/fsvs save /etc");
  t.match(save(), { status: 0, stdout: "committed revision\t1" });
  t.match(save(), { status: 0, stdout: /^$/, stderr: /^$/ });
  t.equal(root.stat("var/spool/fsvs").mode & 0o777, 0o700);
  t.equal(root.stat("var/lib/fsvs/repository").mode & 0o777, 0o700);
  t.match(root.inside("fsvs list /etc").stdout, /^\/etc\/fsvs\/\w{32}\/Urls$/m);
});
