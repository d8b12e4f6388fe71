// The commands that change which working copies there are. Each step ends with the same ones as
// it began with, so that the rest of the model need not know of them.
import { pickName, write, writePrivate } from "./edits.js";
import { achieve, attempt } from "./user.js";

/** Leaves changes that are not committed, some of them private. */
function edit(world, wc) {
  if (world.random.oneIn(2)) write(world, wc, world.random.pick(["three", "e/four"]));
  if (world.random.oneIn(2)) {
    const prepare = "touch key; chmod 600 key; ";
    write(world, wc, "key", { kind: wc.encrypts ? "SECRET" : "TEXT", prepare });
  }
}

function splitAndJoin(world, wc) {
  write(world, wc, "d/three");
  if (attempt(world, wc, "save").status !== 0) return;
  const part = { root: `${wc.root}/d`, repository: wc.repository, encrypts: wc.encrypts };
  edit(world, part);
  if (attempt(world, wc, "split", "d").status !== 0) return;
  edit(world, part);
  if (world.random.oneIn(2)) achieve(world, part, "save");
  if (world.random.oneIn(2)) attempt(world, part, "revert", "-R", ".");
  if (world.random.oneIn(2)) {
    write(world, wc, "one");
    achieve(world, wc, "save");
  }
  achieve(world, wc, "join", "d");
}

function forgetAndSave(world, wc) {
  achieve(world, wc, "save");
  achieve(world, wc, "forget", ".");
  if (world.random.oneIn(2)) writePrivate(world, wc);
  else write(world, wc, pickName(world, wc));
  if (wc === world.inner) attempt(world, world.a, "save");
  achieve(world, wc, "save");
}

export const NESTING = {
  "split and join": { weight: 3, run: splitAndJoin },
  "forget and save again": { weight: 2, run: forgetAndSave },
};
