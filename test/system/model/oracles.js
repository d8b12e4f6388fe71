// The five rules, as checks around every command. Each throws if its rule is broken.
import assert from "node:assert/strict";
import { hintedCommands } from "../../fixtures/hints.js";
import {
  changedPaths,
  dumpOf,
  isWithin,
  readDisk,
  storedTokens,
  tokensIn,
  tokensInTrash,
  tokensOn,
} from "./contents.js";
import { PUBLIC_FILES } from "./edits.js";

const WRITES_TREE = ["update", "revert", "rollback", "checkout", "trash", "resolved"];
const NEEDS_REPOSITORY = ["save", "commit", "update", "rollback", "verify"];

const none = (items, message) => assert.ok(items.length === 0, `${message}: ${items.join(" ")}`);

function observe(world) {
  return {
    disk: world.disk(),
    trash: tokensInTrash(world),
    heads: world.repositories.map((repository) => world.headOf(repository)),
  };
}

function aNumberIsNoIdentity({ wc, command, result, before, after }) {
  if (wc.hasLostList) {
    const hinted = hintedCommands(result.stderr).map(([name]) => name);
    assert.ok(!hinted.includes("update"), "a lost entry list led to update");
  }
  if (wc.movedFrom && command === "save")
    assert.equal(result.status, 2, "a moved tree got a second history");
  if (!wc.isEstranged || !NEEDS_REPOSITORY.includes(command)) return;
  assert.equal(result.status, 2, "a repository without the base was accepted");
  assert.deepEqual(after.heads, before.heads, "something was sent to such a repository");
  none(changedPaths(before.disk, after.disk), "something was written from such a repository");
}

function oneBoundary({ world, wc, command, words, before, after }) {
  const { a, inner, box, mount } = world;
  const isOwn = (path) =>
    (isWithin(path, wc.root) && !(wc.leavesInnerOut && isWithin(path, inner.root))) ||
    (wc === a && mount.isPresent && isWithin(path, `${box.path}/disk`));
  const changed = changedPaths(before.disk, after.disk);
  const isSetting = (path) => isWithin(path, box.env.FSVS_CONF);
  none(
    changed.filter((path) => !isSetting(path) && !(WRITES_TREE.includes(command) && isOwn(path))),
    "it changed what is not its own",
  );
  if (command === "revert" || command === "rollback") {
    // A rollback also saves, which may add to the settings.
    const lines = (disk, path) => disk.get(path)?.text.split("\n").slice(1) ?? [];
    const isUndone = (path) =>
      before.disk.has(path) &&
      (!after.disk.has(path) ||
        lines(before.disk, path).some((line) => !lines(after.disk, path).includes(line)));
    none(changed.filter(isSetting).filter(isUndone), "it undid settings");
  }
  const [from, to] = [before, after].map(({ heads }) => heads[0]);
  if (wc !== a || to <= from || words.includes("unmounted=accept")) return;
  const sent = box.must("svn", "log", "-qv", `-r${from + 1}:${to}`, `file://${a.repository.path}`);
  if (mount.isRecorded && !mount.isPresent)
    none(sent.match(/D \/trunk\/mnt\b.*/g) ?? [], "an absent filesystem was taken as deleted");
  if (wc.leavesInnerOut || command === "save")
    none(sent.match(/[AMR] \/trunk\/inner\/.*/g) ?? [], "the nested working copy was committed");
}

function nothingIsDestroyed({ world, before, after }) {
  const kept = new Set([...tokensOn(after.disk), ...after.trash, ...world.dropped]);
  const gone = [...tokensOn(before.disk), ...before.trash].filter((token) => !kept.has(token));
  const stored = gone.length > 0 ? storedTokens(world) : [];
  none(
    gone.filter((token) => !stored.includes(token)),
    "content is neither on disk, nor in the trash, nor in a repository",
  );
}

function secretsStaySecret({ world, before, after }) {
  // A file that became private can get its old mode back, from a revision that says so.
  for (const [path, { mode, text }] of after.disk) {
    if (mode & 0o004 && PUBLIC_FILES.some((name) => path.endsWith(`/${name}`)))
      for (const token of tokensIn(text)) world.secrets.delete(token);
  }
  for (const [index, repository] of world.repositories.entries()) {
    if (after.heads[index] === before.heads[index]) continue;
    const dump = dumpOf(world, repository);
    const isForbidden = (token) => world.secrets.has(token) || repository.purged.includes(token);
    none(tokensIn(dump).filter(isForbidden), `${repository.path} shows`);
    assert.ok(!dump.includes("AGE-SECRET-KEY-"), `${repository.path} holds the key`);
  }
}

function failuresAreExplained({ result: { status, stderr } }) {
  assert.ok(status !== null && !stderr.includes("internal error"), "it crashed");
  assert.ok(status !== 2 || stderr.includes("fsvs: "), "it failed without a word");
}

const AFTER_EVERY_COMMAND = [
  failuresAreExplained,
  aNumberIsNoIdentity,
  oneBoundary,
  nothingIsDestroyed,
  secretsStaySecret,
];

/** Runs fsvs once, and holds it to the rules. */
export function watched(world, wc, words) {
  world.ensureRoot(wc);
  const before = observe(world);
  const result = world.fsvs(wc, ...words);
  const run = { world, wc, command: words[0], words, result, before, after: observe(world) };
  for (const oracle of AFTER_EVERY_COMMAND) oracle(run);
  return result;
}

/** What a person was told is not stored, or not as it is. */
function isNotStored(world, wc, path) {
  const isAbsentMount = wc === world.a && !world.mount.isPresent && isWithin(path, "mnt");
  return (
    isAbsentMount ||
    (wc === world.a && isWithin(path, "inner")) ||
    /(^|\/)(age-identity|purged-\d+|one-way|unstored|\w+\.tmp)$/.test(path)
  );
}

/** For a working copy that is up to date, and in which a save has just found nothing to do. */
export function cleanMeansRestorable(world, wc) {
  const { status } = world.fsvs(wc, "status", "-o", "stop_change=yes");
  if (status !== 0) world.fsvs(wc, "status");
  assert.equal(status, 0, "status is not clean after a save with nothing to do");
  assert.equal(watched(world, wc, ["verify", "-o", "trust_pipes=yes"]).status, 0, "verify failed");

  const fresh = { root: `${world.box.path}/fresh` };
  world.sh("rm -rf fresh; mkdir fresh");
  world.fsvs(fresh, "export", "-q", "-o", "trust_pipes=yes", world.urlOf(wc));
  const [restored, live] = [fresh, wc].map(({ root }) => {
    const entries = [...readDisk([root])].map(([path, node]) => [
      path.slice(root.length + 1),
      node,
    ]);
    return new Map(entries.filter(([path]) => !isNotStored(world, wc, path)));
  });
  none(changedPaths(live, restored), "status is clean, but a restore differs in");
}
