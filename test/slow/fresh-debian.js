// The last commit on a Debian that has only git and make, with packages from the network.
import * as fs from "node:fs";
import t from "tap";
import { debianRoot, HALF_AN_HOUR } from "../fixtures/debian.js";
import { PROJECT, sandbox } from "../fixtures/sandbox.js";
import { needsRoot } from "../fixtures/tree.js";

/** How this machine reaches apt's and npm's servers. */
const NETWORK_FILES = ["/etc/hosts", "/etc/resolv.conf", "/usr/local/share/ca-certificates"];
const NETWORK_VARIABLES = /^(\w+_proxy|npm_config_registry|NODE_EXTRA_CA_CERTS)$/i;

t.setTimeout(2 * HALF_AN_HOUR);

t.test("make gets its own Node, and the package needs none", needsRoot("use chroot"), async (t) => {
  t.setTimeout(2 * HALF_AN_HOUR);
  const box = sandbox(t);
  const root = debianRoot(box, "system");
  root.must("cp", "-RL", "--parents", ...NETWORK_FILES.filter(fs.existsSync), ".");
  root.must("git", "clone", "--quiet", "--no-hardlinks", PROJECT, "root/fsvs");
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([n]) => NETWORK_VARIABLES.test(n))),
    PATH: "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
    HOME: "/root",
    LANG: "C.UTF-8",
    DEBIAN_FRONTEND: "noninteractive",
  };
  const enter = 'mount --rbind /proc proc; mount --rbind /dev dev; exec chroot . bash -ec "$0"';
  const inside = (script) =>
    root.must("unshare", "--mount", "sh", "-ec", enter, `cd /root/fsvs\n${script}`, {
      env,
      timeout: HALF_AN_HOUR,
    });
  inside("apt-get update; apt-get install -y --no-install-recommends git make");

  t.match(inside("make run"), "\n+192.0.2.7 backup\n");
  const advice = inside("mkdir /srv/notes; make run DIR=/srv/notes");
  const pasted = advice.slice(advice.indexOf("  alias ")).split("\n").slice(0, 3).join("\n");
  t.match(inside(`shopt -s expand_aliases; touch /srv/notes/new\n${pasted}`), /^N.* new$/m);
  t.match(inside("make test TESTS=test/commands/cat.test.js"), /^[1-9]\d* passed, 0 failed/m);

  inside("make deb LEVEL=0; apt-get install -y --no-install-recommends ./out/*.deb");
  inside("fsvs save /etc; apt-get install -y --no-install-recommends nano");
  t.match(inside("fsvs log /etc"), /apt: .*nano/);
  t.equal(inside("command -v node nodejs npm || echo none"), "none\n");
});
