// What happens to a machine while fsvs is not looking.
import * as fs from "node:fs";
import { readDisk, tokensOn } from "./contents.js";

const copiesOf = (world, repository) => world.copies.filter((wc) => wc.repository === repository);

export function backUp(world, { repository }) {
  if (!fs.existsSync(repository.path)) return;
  repository.backup = `${repository.path}.backup`;
  world.sh(`rm -rf ${repository.backup}; cp -a ${repository.path} ${repository.backup}`);
}

/** Only the entry list and the repository record that the nested working copy is left out. */
function loseBothRecords(world, areBothLost) {
  if (areBothLost) world.a.leavesInnerOut = false;
}

function restoreBackup(world, { repository }) {
  loseBothRecords(world, repository === world.shared && world.a.hasLostList);
  world.sh(`rm -rf ${repository.path}; cp -a ${repository.backup} ${repository.path}`);
  for (const wc of copiesOf(world, repository)) {
    const revision = Number(world.fsvs(wc, "urls", "dump", "%r\\n").stdout);
    wc.isEstranged ||= revision > world.headOf(repository);
  }
}

function replaceRepository(world, { repository }) {
  const { path } = repository;
  loseBothRecords(world, repository === world.shared && world.a.hasLostList);
  world.sh(`rm -rf ${path}`);
  repository.backup = undefined;
  if (repository === world.shared) {
    world.sh(`svnadmin create ${path}`);
    if (world.random.oneIn(2)) world.sh(`svn mkdir -qm layout file://${path}/trunk`);
  }
  for (const wc of copiesOf(world, repository))
    wc.isEstranged ||= Number(world.fsvs(wc, "urls", "dump", "%r\\n").stdout) > 0;
}

function moveRepository(world) {
  const { shared } = world;
  world.sh(`mv ${shared.path} ${shared.path}-moved`);
  shared.path += "-moved";
  for (const wc of copiesOf(world, shared)) wc.repositoryHasMoved = true;
}

function moveTree(world) {
  const { b } = world;
  const listed = world.fsvs(b, "info", "-R", "--json", ".").stdout.match(/"revision":/g) ?? [];
  b.hasEmptyList = listed.length <= 1;
  world.sh(`mv ${b.root} ${b.root}-moved`);
  b.movedFrom = b.root;
  b.root += "-moved";
}

function loseWaa(world) {
  world.sh('rm -rf "$FSVS_WAA"; mkdir "$FSVS_WAA"');
  world.mount.isRecorded = false;
  loseBothRecords(world, world.a.isEstranged);
  for (const wc of world.copies) {
    Object.assign(wc, { hasLostList: true, isEstranged: false });
    // Without encrypt, only the entry list said that the files had come through a pipe.
    if (wc === world.b && !wc.encrypts)
      for (const token of tokensOn(readDisk([wc.root]))) world.secrets.delete(token);
  }
}

export function toggleMount(world) {
  const { mount } = world;
  world.sh(mount.isPresent ? "umount a/mnt" : "mkdir -p a/mnt; mount --bind disk a/mnt");
  mount.isPresent = !mount.isPresent;
}

export const ACCIDENTS = {
  "back up the repository": { weight: 2, run: backUp },
  "restore the repository": {
    weight: 3,
    when: (_, wc) => wc.repository.backup !== undefined,
    run: restoreBackup,
  },
  "replace the repository": { weight: 2, run: replaceRepository },
  "move the repository": { weight: 1, run: moveRepository },
  "move a tree": { weight: 1, when: ({ b }) => !b.movedFrom, run: moveTree },
  "lose the WAA": { weight: 2, run: loseWaa },
  "mount or unmount": { weight: 4, when: (world) => world.mayMount, run: toggleMount },
};
