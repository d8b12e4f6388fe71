// A mirror never loses history to the local repository, and gives it back.
import t from "tap";
import { hintedCommands } from "../../fixtures/hints.js";
import { filesOf, mirrored, saveChange } from "../../fixtures/mirrors.js";
import { dumpOf } from "../../fixtures/repository.js";
import { sandbox } from "../../fixtures/sandbox.js";

/** Overwrites a stored text in a revision's file, which keeps its size. */
const spoil = (box, file, text) =>
  box.sh(`chmod u+w ${file}; LC_ALL=C sed -i s/${text}/${text.toUpperCase()}/ ${file}`);

t.test("a lost repository comes back by the hint, and the mirror goes on", async (t) => {
  const wc = mirrored(t);
  const { box } = wc;
  const history = dumpOf(box, "local");
  box.remove("local");
  t.match(wc.fails("mirror"), `"fsvs mirror restore ${wc.mirror}"`);
  wc.ok(...hintedCommands(wc.fails("save")).find(([name]) => name === "mirror"));
  t.equal(dumpOf(box, "local"), history);
  t.equal(box.stat("local").mode & 0o777, 0o700);
  t.equal(saveChange(wc, "2"), "");
  t.equal(dumpOf(box, "disk/copy"), dumpOf(box, "local"));

  const other = sandbox(t);
  const before = filesOf(box, "disk");
  t.match(other.ok("mirror", "restore", wc.mirror), /up to revision 2.\nTo have saves update/);
  t.equal(dumpOf(other, "local"), dumpOf(box, "local"), "a new machine needs no list");
  t.equal(filesOf(box, "disk"), before, "the mirror is only read");
  other.ok("mirror", "add", wc.mirror);
});

t.test("a repository that was started anew never overwrites the mirror", async (t) => {
  const wc = mirrored(t);
  const { box } = wc;
  const before = filesOf(box, "disk");
  box.remove("local");
  wc.ok("sync-repos");
  saveChange(wc, "2");
  const refusal = saveChange(wc, "3");
  t.match(refusal, "is not updated: it is another repository");
  t.match(wc.fails("mirror", "add", "--replace", "--yes", wc.mirror), "another repository");
  t.equal(filesOf(box, "disk"), before);

  const [restore] = hintedCommands(refusal);
  const newHistory = dumpOf(box, "local");
  t.match(wc.fails(...restore), "add --yes");
  t.equal(dumpOf(box, "local"), newHistory);
  t.match(
    wc.ok(...restore, "--yes"),
    `The former history is in ${box.path}/local/before-restore-1`,
  );
  t.equal(dumpOf(box, "local/before-restore-1"), newHistory);
  t.equal(dumpOf(box, "local"), dumpOf(box, "disk/copy"));
  wc.ok(...hintedCommands(wc.fails("save"))[0]);
  t.equal(saveChange(wc, "4"), "");
  t.equal(dumpOf(box, "local"), dumpOf(box, "disk/copy"));
  t.match(wc.fsvs("purge", "--yes", "a").stderr, "before-restore-1 still holds a history");
});

t.test("nor does one that was rolled back, even once it has grown past the mirror", async (t) => {
  const wc = mirrored(t);
  const { box } = wc;
  box.sh("cp -a local backup");
  saveChange(wc, "2");
  const before = filesOf(box, "disk");
  box.sh("rm -rf local; cp -a backup local");
  t.match(wc.fails("mirror"), "it has revision 2, and the local repository ends at 1");
  t.notMatch(
    wc.ok("mirror", "restore", wc.mirror),
    "former",
    "nothing is lost, so nothing is asked",
  );
  t.equal(wc.ok("cat", "a"), "2");

  box.sh("rm -rf local waa/*; cp -a backup local");
  wc.ok("sync-repos");
  for (const text of ["3", "4"]) t.match(saveChange(wc, text), "its revision 2 is another commit");
  t.match(JSON.parse(wc.fsvs("mirror", "--json").stdout), { state: "failed", behind: null });
  t.equal(filesOf(box, "disk"), before);
});

t.test("damage to the local repository does not reach the mirror", async (t) => {
  const wc = mirrored(t, { a: "1", old: "precious" });
  const { box } = wc;
  const history = dumpOf(box, "local");
  spoil(box, "local/db/revs/0/1", "precious");
  const refusal = saveChange(wc, "2");
  t.match(refusal, "its file db/revs/0/1 differs from that of the local repository");
  t.match(wc.fails("mirror", "add", "--replace", "--yes", wc.mirror), "the copy fails its check");
  t.equal(dumpOf(box, "disk/copy"), history);

  wc.ok(...hintedCommands(refusal).at(-1), "--yes");
  wc.ok("sync-repos");
  saveChange(wc, "recent", "-o", "update_mirrors=no");
  spoil(box, "local/db/revs/0/2", "recent");
  t.match(wc.fails("mirror"), "the copy fails its check");
  box.sh("rm -f local/db/revprops/0/1; touch local/db/revprops/0/1");
  wc.fails("mirror");
  t.equal(dumpOf(box, "disk/copy"), history);
});

t.test("a damaged mirror is restored only where nothing else is left", async (t) => {
  const wc = mirrored(t, { a: "1", old: "precious" });
  const { box } = wc;
  spoil(box, "disk/copy/db/revs/0/1", "precious");
  const before = filesOf(box, "local");
  t.match(wc.fails("mirror", "restore", "--yes", wc.mirror), "it is damaged");
  t.equal(filesOf(box, "local"), before);
  box.remove("local");
  t.match(wc.fails("mirror", "restore", wc.mirror), "and so is the restored repository");
  t.equal(wc.ok("cat", "a"), "1");
});

for (const words of [
  ["purge", "--yes", "leaked"],
  ["prune", "--yes", "--before", "2"],
])
  t.test(`${words[0]} names the mirror, which keeps the old history until replaced`, async (t) => {
    const wc = mirrored(t, { a: "1", leaked: "hunter2" });
    const { box } = wc;
    wc.remove("leaked");
    wc.ok("save");
    const before = filesOf(box, "disk");
    const { status, stderr } = wc.fsvs(...words);
    t.equal(status, 0);
    t.match(stderr, `the mirror ${wc.mirror} still holds the old history`);
    t.match(saveChange(wc, "2"), "it holds the history from before a purge or a prune");
    t.equal(filesOf(box, "disk"), before);
    t.match(box.run("grep", "-rl", "hunter2", "disk"), { status: 0 });

    wc.ok(...hintedCommands(stderr)[0], "--yes");
    t.match(box.run("grep", "-rl", "hunter2", "disk"), { status: 1 });
    t.equal(saveChange(wc, "3"), "");
    t.equal(dumpOf(box, "disk/copy"), dumpOf(box, "local"));
  });
