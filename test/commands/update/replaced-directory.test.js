// The repository has another kind of entry where this working copy has a directory.
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { link } from "../../fixtures/tree.js";

const FILE = "printf theirs >d";
const NO_CONTENT = `${FILE}; fsvs prop-set fsvs:store metadata d`;
const TREE = { "d/e/f": "f", "d/g": "g" };

const sh = (wc, script) => wc.sh(`fsvs() { ${wc.program} "$@"; }; ${script}`);

/** A working copy of `base`, after another one has removed ./d, run `theirs` and committed. */
function replaced(t, theirs, mine, base = TREE) {
  const wc = workingCopy(t, base);
  sh(wc.box.checkout("other", wc.url), `rm -r d; ${theirs}; fsvs commit -m replace`);
  sh(wc, mine);
  return wc;
}

t.test("local leaves a directory with a changed file in place, as a whole", async (t) => {
  const wc = replaced(t, FILE, "printf mine >d/e/f");
  t.match(wc.ok("update", "-o", "conflict=local"), "Conflict for ./d skipped.\n");
  t.strictSame(wc.tree(), { "d/e/f": "mine", "d/g": "g" });
  wc.commit();
  t.equal(wc.must("svn", "ls", "-R", wc.url), "d/\nd/e/\nd/e/f\nd/g\n");
});

t.test("an unversioned file in it is a conflict too", async (t) => {
  const wc = replaced(t, "ln -s x d", "printf new >d/e/new");
  t.match(wc.fails("update", "-o", "conflict=stop"), "cannot update ./d: it holds changed or");
  wc.ok("update", "-o", "conflict=local");
  t.strictSame(wc.tree(), { ...TREE, "d/e/new": "new" });
});

t.test("local replaces a directory that holds nothing of ours", async (t) => {
  const wc = replaced(t, FILE, "rm d/g");
  wc.ok("update", "-o", "conflict=local");
  t.strictSame(wc.tree(), { d: "theirs" });
});

t.test("a directory that is to be unversioned keeps its files", async (t) => {
  const wc = replaced(t, FILE, "fsvs unversion d; fsvs update");
  t.strictSame(wc.tree(), { d: "theirs", "d.mine/e/f": "f", "d.mine/g": "g" });
});

for (const [kind, base] of Object.entries({ directory: TREE, link: { d: link("x") } })) {
  t.test(`a ${kind} goes for a file that cannot be restored`, async (t) => {
    const wc = replaced(t, NO_CONTENT, "fsvs update", base);
    t.equal(wc.sh("ls"), "");
    t.equal(wc.ok("status"), "");
  });
}

t.test("a secret in the directory never loses its pipe", async (t) => {
  const edit = "printf secret >d/s; fsvs ps fsvs:commit-pipe base64 d/s";
  const local = replaced(t, NO_CONTENT, edit);
  local.ok("update", "-o", "conflict=local");
  local.commit();
  t.equal(local.must("svn", "cat", `${local.url}/d/s`), `${btoa("secret")}\n`);

  const wc = replaced(t, NO_CONTENT, edit);
  t.match(
    wc.fsvs("update").stderr,
    "./d held entries that are not versioned, and is kept as d.mine",
  );
  wc.commit();
  t.equal(wc.must("svn", "ls", "-R", wc.url), "d\nd.mine/\nd.mine/s\n");
  t.equal(wc.must("svn", "cat", `${wc.url}/d.mine/s`), `${btoa("secret")}\n`);
});
