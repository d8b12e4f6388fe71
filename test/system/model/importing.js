// The command that brings in a history from git.
import { write, writePrivate } from "./edits.js";
import { watched } from "./oracles.js";
import { achieve } from "./user.js";

const GIT = "git -c user.name=model -c user.email=model@localhost";

/**
 * Gives the nested working copy a history in git, and goes over to that. The repository is removed
 * afterwards, since the other working copies would version it as plain files.
 */
function importFromGit(world, wc) {
  achieve(world, wc, "save");
  world.sh("git init -q", wc.root);
  for (const change of [wc.encrypts ? writePrivate : () => {}, () => write(world, wc, "one")]) {
    change(world, wc);
    world.sh(`git add -A; ${GIT} commit -q --allow-empty -m step`, wc.root);
  }
  if (world.random.oneIn(2)) write(world, wc, "two");
  watched(world, wc, ["import", "--from", "git"]);
  achieve(world, wc, "import", "--from", "git", "--new");
  world.sh("rm -rf .git", wc.root);
  const url = world.fsvs(wc, "urls", "dump", "%u\\n").stdout.trim();
  wc.directory = url.slice(`file://${wc.repository.path}/`.length);
}

export const IMPORT_COMMANDS = {
  import: { weight: 5, when: (world, wc) => wc === world.inner, run: importFromGit },
};
