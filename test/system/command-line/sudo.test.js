// An ordinary user on a scratch system, with the default folders.
import * as fs from "node:fs";
import { dirname } from "node:path";
import t from "tap";
import { needsMounts } from "../../fixtures/accidents.js";
import { machine, needsNamespace } from "../../fixtures/machine.js";
import { directory, file } from "../../fixtures/tree.js";

const OWNER = { uid: 1000, gid: 1000 };
// The machine's own `inside` has only one user, so this enters it as the real root.
const ENTER = `set -e
  mount --rbind -o ro /usr usr; mount --rbind -o ro "$1" opt/node
  mount --rbind /proc proc; mount --rbind /dev dev
  exec chroot --userspec="$2" . bash -ec "$3"`;

function system(t) {
  const root = machine(t, {
    "home/me": directory(OWNER),
    "home/me/site": directory(OWNER),
    "home/me/site/a": file("", OWNER),
    root: directory({ mode: 0o700 }),
    tmp: directory({ mode: 0o1777 }),
  });
  const as = (user, HOME) => (script) => {
    const env = { PATH: "/opt/bin:/opt/node:/usr/sbin:/usr/bin", HOME, LANG: "C.UTF-8" };
    const words = ["sh", "-c", ENTER, "sh", dirname(process.execPath), user, script];
    return root.run("unshare", "--mount", ...words, { env });
  };
  return { root, asRoot: as("0:0", "/root"), asUser: as("1000:1000", "/home/me") };
}

t.test(
  "a user's script may still back up what it can read",
  { ...needsNamespace(), ...needsMounts() },
  async (t) => {
    const { asRoot, asUser } = system(t);
    t.equal(asRoot("mkdir /srv; echo page > /srv/index; fsvs save /srv").status, 0);
    t.match(
      asUser(`cd /srv; fsvs config conflict; svnadmin create ~/r; fsvs urls file://$HOME/r
      fsvs commit -m backup; FSVS_LOCAL_REPO=~/other fsvs save -q /opt/bin`),
      { status: 0, stdout: "committed revision\t1", stderr: /^(.*root's; without sudo, .*\n){2}$/ },
    );
  },
);

t.test("forgetting sudo says so", { ...needsNamespace(), ...needsMounts() }, async (t) => {
  const { root, asRoot, asUser } = system(t);
  const saysSudo = (script, message) => {
    const { status, stderr } = asUser(script);
    t.match({ status, stderr }, { status: 2, stderr: message }, script);
    t.match(stderr, /^hint: .*sudo/m);
  };
  for (const script of ["fsvs save /etc", "fsvs log /etc/hosts"])
    saysSudo(script, "belongs to root, and is not saved yet");
  saysSudo("fsvs save /root", "Permission denied");

  t.equal(asRoot("fsvs save /etc").status, 0);
  for (const command of ["save", "status", "config conflict=stop", "forget .", "watch ."])
    saysSudo(`cd /etc; fsvs ${command}`, "/etc is a working copy of root's");
  saysSudo("FSVS_CONF=/etc/fsvs FSVS_WAA=/var/spool/fsvs fsvs st /etc", "Permission denied");
  t.match(asUser("cd; fsvs status").stderr, /need sudo:\n {2}\/etc\n/);
  t.match(asUser("fsvs list --working-copies").stderr, "only with sudo: /etc");
  t.strictSame(fs.readdirSync(`${root.path}/home/me`), ["site"], "nothing is left in the home");

  t.equal(asRoot("fsvs save /home").status, 0);
  t.match(asUser("cd; fsvs save site; fsvs status site"), { status: 0, stderr: /^$/ });
  t.match(asUser("fsvs save --new /etc").stdout, "committed revision\t2", "unless it is meant");

  root.write({ "etc/fsvs/mirrors": file("file:///tmp/copy\n", { mode: 0o644 }) });
  saysSudo("fsvs mirror", "only root has mirrors here: file:///tmp/copy");
  saysSudo("fsvs mirror restore file:///tmp/copy", "is a mirror of root's");
});
