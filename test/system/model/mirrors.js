// The mirror of the local repository. Whatever happens to that, the mirror loses no commit.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { watched } from "./oracles.js";

const folderOf = (world) => `${world.box.path}/mirror`;
const isThere = (world) => fs.existsSync(`${folderOf(world)}/db`);

/** The date of each revision, which also a prune keeps. */
const datesIn = (world, folder) =>
  world.box.must("svn", "log", "-q", "--xml", "-r0:HEAD", `file://${folder}`).match(/<date>.*/g);

function requireNoLoss(world) {
  if (!isThere(world)) return;
  const [known, dates] = [world.mirroredDates ?? [], datesIn(world, folderOf(world))];
  assert.deepEqual(dates.slice(0, known.length), known, "the mirror has lost a commit");
  world.mirroredDates = dates;
}

function mirror(world, ...words) {
  requireNoLoss(world);
  const { status, stdout } = watched(world, world.inner, ["mirror", ...words]);
  requireNoLoss(world);
  if (status !== 0 || stdout.includes("There are no mirrors")) return;
  const dump = (folder) => world.box.must("svnadmin", "dump", "-q", folder);
  assert.ok(dump(folderOf(world)) === dump(world.local.path), "the mirror differs");
}

export const MIRROR_COMMANDS = {
  mirror: {
    weight: 3,
    run: (world) => (isThere(world) ? mirror(world) : mirror(world, "add", folderOf(world))),
  },
  "replace the mirror": {
    weight: 1,
    when: isThere,
    run: (world) => mirror(world, "add", "--replace", "--yes", folderOf(world)),
  },
  "restore from the mirror": {
    weight: 3,
    // A purged file would come back, as it was asked to.
    when: (world) =>
      isThere(world) && !fs.existsSync(world.local.path) && world.local.purged.length === 0,
    run(world) {
      mirror(world, "restore", folderOf(world));
      // It may have the base of the working copy again.
      world.inner.isEstranged = false;
    },
  },
};
