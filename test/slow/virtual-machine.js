// A Debian machine under qemu gets the package, loses its power and then its disk, and boots again.
// The first run downloads that Debian into .cache.
import t from "tap";
import { needs } from "../fixtures/machine.js";
import { sandbox } from "../fixtures/sandbox.js";
import { needsRoot } from "../fixtures/tree.js";
import { Boots } from "./virtual-machine/boots.js";
import { makeBackup, makeStick, makeSystems } from "./virtual-machine/disks.js";
import { cutPower, goOn, install, recover, saveMachine } from "./virtual-machine/phases.js";

const THREE_HOURS = 3 * 60 * 60 * 1000;

// verify reads the whole history, so the cuts come before / is in it.
const PHASES = {
  "the apt hook and the timer save /etc": install,
  "no power cut damages a file or the history": cutPower,
  "/ is saved and mirrored": saveMachine,
  "an empty disk is restored from the mirror": recover,
  "it boots to a login, and saves and watches": goOn,
};

const requirements = {
  ...needsRoot("bootstrap a system"),
  ...needs("qemu-system-x86_64", "debootstrap"),
  ...(process.arch === "x64" ? {} : { skip: "needs an x86-64 host to build the guest" }),
};

t.setTimeout(THREE_HOURS);

t.test("a machine outlives its disk", requirements, async (t) => {
  t.setTimeout(THREE_HOURS);
  // The images take 2 GB, and /tmp may be in memory.
  const box = sandbox(t, "/var/tmp");
  const boots = new Boots(box, makeSystems(box));
  makeBackup(box);
  makeStick(box);
  for (const [title, phase] of Object.entries(PHASES)) {
    await t.test(title, { timeout: THREE_HOURS }, (t) => phase(t, boots));
    if (!t.passing()) return;
  }
});
