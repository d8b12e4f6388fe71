// Bare-metal recovery of a real system.
import t from "tap";
import { debianRoot, HALF_AN_HOUR } from "../fixtures/debian.js";
import { differences, linkGroups } from "../fixtures/judge.js";
import { sandbox } from "../fixtures/sandbox.js";
import { needsRoot } from "../fixtures/tree.js";

t.setTimeout(2 * HALF_AN_HOUR);

t.test("a Debian root is restored and runs", needsRoot("bootstrap and chroot"), async (t) => {
  t.setTimeout(2 * HALF_AN_HOUR);
  const box = sandbox(t);
  const url = `${box.repository()}/trunk`;
  const system = debianRoot(box, "system");
  // The rescue system has this name too, under another number.
  system.sh(`sed -i 's/^mail:x:8:8:/mail:x:808:8:/' etc/passwd; chown 808 var/mail`);
  t.not(linkGroups(system.path).length, 0, "it has hard links");

  const below = (folder) => {
    const env = { FSVS_SOFTROOT: folder.path, FSVS_WAA: "/waa", FSVS_CONF: "/conf" };
    folder.sh("mkdir waa conf");
    return folder.with({ env });
  };
  const versioned = below(system);
  versioned.ok("urls", url);
  versioned.ok("ignore", "./waa", "./conf");
  versioned.ok("commit", "-m", "test", { timeout: HALF_AN_HOUR });
  t.equal(versioned.ok("status"), "");

  const restored = below(box.folder("restored"));
  restored.ok("checkout", url, { timeout: HALF_AN_HOUR });
  restored.ok("ignore", "./waa", "./conf");
  t.equal(restored.ok("status"), "");
  for (const folder of [system, restored])
    folder.sh('t=$(stat -c %y .); rm -r waa conf; touch -d "$t" .');
  t.equal(differences(system, restored), "");

  const inside = (...words) => box.must("chroot", restored.path, ...words);
  t.equal(inside("stat", "-c", "%U %u", "/var/mail"), "mail 808\n");
  t.equal(inside("getcap", "/usr/bin/ping"), "/usr/bin/ping cap_net_raw=ep\n");
  t.equal(inside("dpkg", "--verify"), "");
  t.equal(inside("perl", "-e", "print 6 * 7"), "42");
});
