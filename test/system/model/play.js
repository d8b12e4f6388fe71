// One seed's story: the set-up, random steps, and a proof at the end that all can be restored.
import { ACCIDENTS, backUp, toggleMount } from "./accidents.js";
import { COMMANDS, encrypt, settle } from "./commands.js";
import { EDITS, write, writePrivate } from "./edits.js";
import { achieve } from "./user.js";

const STEPS = 25;
const ACTIONS = Object.entries({ ...EDITS, ...COMMANDS, ...ACCIDENTS }).map(([name, action]) => ({
  name,
  ...action,
}));

function setUp(world) {
  const { a, b, inner, random } = world;
  world.sh('mkdir -p a/inner b disk "$FSVS_CONF"; svnadmin create shared');
  const urls = new Set([a, b].map((wc) => world.urlOf(wc)));
  world.sh(`svn mkdir -qm layout ${[...urls].join(" ")}`);
  if (world.mayMount) world.sh("mount -t tmpfs -o mode=755 disk disk");
  if (world.mayMount && !random.oneIn(3)) {
    toggleMount(world);
    write(world, a, "mnt/five");
  }
  for (const wc of [inner, a]) for (const path of ["one", "d/three"]) write(world, wc, path);
  achieve(world, inner, "save");
  const url = world.fsvs(inner, "urls", "dump", "%u\\n").stdout.trim();
  inner.directory = url.slice(`file://${world.local.path}/`.length);
  achieve(world, a, "urls", world.urlOf(a));
  if (!random.oneIn(3)) {
    encrypt(world, inner);
    writePrivate(world, inner);
  }
  achieve(world, a, ...random.pick([["save"], ["commit", "-m", "first"]]));
  achieve(world, b, "checkout", world.urlOf(b));
  if (!random.oneIn(3)) encrypt(world, a);
  for (const wc of [a, inner]) backUp(world, wc);
}

/** Throws at the first broken rule. */
export function play(world) {
  const { a, b, inner, random, transcript } = world;
  setUp(world);
  for (let step = 1; step <= STEPS; step++) {
    const wc = random.pick([a, a, a, b, b, inner]);
    const action = random.weighted(ACTIONS.filter(({ when }) => when?.(world, wc) ?? true));
    transcript.push("", `# Step ${step}: ${action.name}`);
    world.ensureRoot(wc);
    action.run(world, wc);
  }
  transcript.push("", "# In the end, all can be stored and restored");
  for (const wc of world.copies) settle(world, wc);
}
