// Every command that writes. A new one joins the model with an entry here.
import assert from "node:assert/strict";
import * as fs from "node:fs";
import { changedPaths, readDisk, storedTokens, tokensInTrash } from "./contents.js";
import { pickFile, pickName, write } from "./edits.js";
import { IMPORT_COMMANDS } from "./importing.js";
import { NESTING } from "./nesting.js";
import { MIRROR_COMMANDS } from "./mirrors.js";
import { cleanMeansRestorable, watched } from "./oracles.js";
import { achieve, attempt } from "./user.js";
import { WATCH_COMMANDS } from "./watch.js";

const MOST_SAVES = 4;

const someRevision = (world, wc) =>
  String(1 + world.random.below(world.headOf(wc.repository) || 1));
const somePath = (world, wc) => pickFile(world, wc) ?? pickName(world, wc);

/** A conflict ends an update with 2; the person then takes the files as they are. */
function update(world, wc) {
  const { status, stderr } = attempt(world, wc, "update");
  if (status === 0) return;
  // With the entry list and the URL both gone, fsvs cannot tell the accident from a typing error.
  if (wc.hasLostList && stderr.includes("does not exist in revision")) achieve(world, wc, "save");
  attempt(world, wc, "resolved", "-R", "-R", ".");
  achieve(world, wc, "update");
}

/** Stores everything, and proves that it can be had back. */
export function settle(world, wc) {
  achieve(world, wc, "save");
  update(world, wc);
  // What one save unversions, the next finds as new.
  for (let saves = 1; ; saves++) {
    const { stdout, stderr } = achieve(world, wc, "save");
    // What is a nested working copy in a is a plain directory in b; save says how to store that.
    const leftOut = /to store it here, run "fsvs add (\S+)"/.exec(stderr)?.[1];
    if (leftOut) achieve(world, wc, "add", leftOut);
    else if (stdout === "") break;
    assert.ok(saves < MOST_SAVES, "every save finds something to do");
  }
  cleanMeansRestorable(world, wc);
}

export function encrypt(world, wc) {
  // Secrets travel between a and b, so both must keep them.
  for (const each of wc === world.inner ? [wc] : [world.a, world.b]) {
    if (each.movedFrom) achieve(world, each, "save");
    achieve(world, each, "encrypt");
    each.encrypts = true;
  }
}

/** Marks a file of that name for the next commit, which keeps its content from being stored. */
function withhold(world, wc, path, property, value) {
  achieve(world, wc, "save");
  write(world, wc, path);
  achieve(world, wc, "prop-set", property, value, path);
}

/** A command on one path, which may well be refused. */
const onSomePath = (weight, ...words) => ({
  weight,
  run: (world, wc) => attempt(world, wc, ...words, somePath(world, wc)),
});

function copyOrMove(world, wc) {
  const [from, command] = [
    world.random.pick(["one", "two", "key"]),
    world.random.pick(["cp", "mv"]),
  ];
  const to = `${from}-${world.random.below(3)}`;
  if (!fs.existsSync(`${wc.root}/${from}`) || fs.existsSync(`${wc.root}/${to}`)) return;
  world.sh(`${command === "cp" ? "cp -p" : "mv"} ${from} ${to}`, wc.root);
  attempt(world, wc, command, from, to);
  if (world.random.oneIn(3)) attempt(world, wc, "uncopy", to);
}

function revertAndRegret(world, wc) {
  write(world, wc, pickName(world, wc));
  const [before, trash] = [readDisk([wc.root]), tokensInTrash(world)];
  if (watched(world, wc, ["revert", "-R", "."]).status !== 0) return;
  if (tokensInTrash(world).length === trash.length) return;
  achieve(world, wc, "trash", "restore");
  const differing = changedPaths(before, readDisk([wc.root]));
  assert.deepEqual(differing, [], "trash restore did not undo the revert");
}

function purge(world, wc) {
  achieve(world, wc, "save");
  const token = world.token();
  const path = `purged-${token.split("-")[1]}`;
  world.sh(`echo ${token} >${path}`, wc.root);
  achieve(world, wc, "save");
  if (world.random.oneIn(2)) achieve(world, wc, "unversion", path);
  if (world.random.oneIn(2)) achieve(world, wc, "commit", "-m", "before the purge", path);
  achieve(world, wc, "purge", "--yes", path);
  world.dropped.add(token);
  wc.repository.purged.push(token);
}

function prune(world, wc) {
  const before = storedTokens(world);
  attempt(world, wc, "prune", "--yes", "--before", someRevision(world, wc));
  const after = storedTokens(world);
  for (const token of before) if (!after.includes(token)) world.dropped.add(token);
}

export const COMMANDS = {
  save: { weight: 10, run: (world, wc) => achieve(world, wc, "save") },
  "save and restore": { weight: 2, run: settle },
  commit: { weight: 4, run: (world, wc) => achieve(world, wc, "commit", "-m", "all") },
  "commit *": {
    weight: 3,
    run(world, wc) {
      const names = fs.readdirSync(wc.root).filter((name) => name !== "inner");
      attempt(world, wc, "commit", "-m", "named", ...names.sort());
    },
  },
  "commit one path": onSomePath(2, "commit", "-m", "one"),
  autosave: {
    weight: 2,
    run(world, wc) {
      world.sh(`printf '%s\\n' '!/etc' ${wc.root} >"$FSVS_CONF/autosave"`);
      attempt(world, wc, "autosave");
    },
  },
  update: { weight: 7, run: update },
  "update to the past": {
    weight: 1,
    // That would bring older settings, as it was asked to.
    when: (world) => !world.hasSettingsInside,
    run: (world, wc) => attempt(world, wc, "update", "-r", someRevision(world, wc)),
  },
  "revert one path": onSomePath(2, "revert"),
  "revert all": { weight: 2, run: (world, wc) => attempt(world, wc, "revert", "-R", ".") },
  "revert to the past": {
    weight: 2,
    run: (world, wc) => attempt(world, wc, "revert", "-R", "-r", someRevision(world, wc), "."),
  },
  "revert and regret": { weight: 2, run: revertAndRegret },
  "trash restore": { weight: 1, run: (world, wc) => attempt(world, wc, "trash", "restore") },
  rollback: {
    weight: 4,
    run(world, wc) {
      const revision = world.random.oneIn(2) ? ["-r", someRevision(world, wc)] : [];
      attempt(world, wc, "rollback", ...revision);
    },
  },
  add: onSomePath(1, "add"),
  unversion: onSomePath(1, "unversion"),
  "copy or move": { weight: 3, run: copyOrMove },
  "prop-set": onSomePath(1, "prop-set", "note", "value"),
  "prop-del": onSomePath(1, "prop-del", "note"),
  "one-way pipe": {
    weight: 1,
    run: (world, wc) => withhold(world, wc, "one-way", "fsvs:commit-pipe", "tr A-Z a-z"),
  },
  "unstored content": {
    weight: 1,
    run: (world, wc) => withhold(world, wc, "unstored", "fsvs:store", "checksum"),
  },
  register: {
    weight: 1,
    run: (world, wc) => attempt(world, wc, "register", "output", "--", "echo", "output"),
  },
  ignore: { weight: 1, run: (world, wc) => attempt(world, wc, "ignore", "./**.tmp") },
  tag: { weight: 1, run: (world, wc) => attempt(world, wc, "tag", "--force", "mark") },
  "sync-repos": { weight: 1, run: (world, wc) => attempt(world, wc, "sync-repos") },
  encrypt: { weight: 1, run: encrypt },
  purge: { weight: 1, run: purge },
  prune: { weight: 1, run: prune },
  ...WATCH_COMMANDS,
  ...IMPORT_COMMANDS,
  ...MIRROR_COMMANDS,
  ...NESTING,
};
