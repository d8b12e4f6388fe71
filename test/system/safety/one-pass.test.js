// The fences around the one-pass writer, and what a crash leaves of its work.
import t from "tap";
import { callsOf, NEEDING_SPACE, runWithFault } from "../../fixtures/faults.js";
import { LIBSVN, transactionsBegun, unsavedTree, urlOf } from "../../fixtures/first-save.js";
import { differences } from "../../fixtures/judge.js";
import { userSandbox } from "../../fixtures/ordinary-user.js";
import { needsRoot } from "../../fixtures/tree.js";

const TREE = { a: "one\n", "d/b": "two\n" };
const ORDINARY_WAY = "starting again in the slower, ordinary way";
const DRAFT = "local/db/transactions/fsvs-draft";

/** An unsaved tree, and a local repository whose revision 1 is another tree. */
function secondTree(t, box) {
  const tree = unsavedTree(t, TREE, box);
  tree.box.folder("first", { f: "first\n" }).with({ env: tree.env }).ok("save");
  return tree;
}

function isSavedWhole(t, tree, head) {
  const { box } = tree;
  t.equal(box.read("local/db/current"), `${head}\n`);
  t.equal(box.sh("svnadmin verify -q local; find local/db/transactions -type f"), "");
  t.equal(tree.ok("status"), "");
  const copy = box.folder("copy");
  copy.ok("export", urlOf(tree));
  t.equal(differences(tree, copy), "");
}

t.test("by default, a thousand entries make a save large", async (t) => {
  const many = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [n, `${n}`]));
  const { box } = unsavedTree(t, {});
  const large = box.folder("large", many(1000));
  large.ok("save", "-q");
  t.equal(transactionsBegun(large), 0);
  box.folder("small", many(3)).ok("save", "-q");
  t.equal(transactionsBegun(large), 1);
});

const FENCES = {
  "the option is 0": ["", LIBSVN],
  "there is a commit hook": ["ln -s /bin/true local/hooks/post-commit"],
  "there is a lock": ['svn lock -q "$(cd first; $FSVS urls dump %u)/f"'],
  "a setting is changed": ["printf '[deltification]\\ncompression = zlib\\n' >>local/db/fsfs.conf"],
};

for (const [name, [script, env = {}]] of Object.entries(FENCES)) {
  t.test(`libsvn writes the revision if ${name}`, async (t) => {
    const tree = secondTree(t).with({ env });
    tree.box.sh(`FSVS=${tree.program}; ${script}`);
    t.equal(tree.fsvs("save", "-q").stderr, "");
    t.equal(transactionsBegun(tree), 1);
    isSavedWhole(t, tree, 2);
  });
}

t.test("libsvn writes into another format, and into another repository", async (t) => {
  const tree = unsavedTree(t, TREE);
  tree.box.must("svnadmin", "create", "local");
  tree.ok("save");
  t.equal(transactionsBegun(tree), 1);

  const other = tree.box.folder("other", TREE).with({ env: tree.env });
  const made = tree.box
    .folder("made", TREE)
    .with({ env: { FSVS_LOCAL_REPO: `${tree.box.path}/r` } });
  made.ok("save");
  other.ok("urls", `file://${tree.box.path}/r/other`);
  other.ok("save");
  t.equal(transactionsBegun(made), 2);
});

t.test("below a directory that was copied, it says so and leaves the work to libsvn", async (t) => {
  const tree = secondTree(t);
  tree.box.sh(
    'H=file://$PWD/local/$(uname -n); svn mv -q -m x "$H" "$H.x"; svn mv -q -m x "$H.x" "$H"',
  );
  t.match(tree.fsvs("save").stderr, new RegExp(`${ORDINARY_WAY}: .* was copied`));
  isSavedWhole(t, tree, 4);
});

t.test("a list of contents that is ahead of the revisions can still be mended", async (t) => {
  const tree = secondTree(t);
  const { box } = tree;
  box.sh("cp -a local backup");
  box.folder("lost", { x: TREE["d/b"], y: TREE.a }).with({ env: tree.env }).ok("save");
  box.sh("cp local/db/rep-cache.db backup/db; rm -rf local; mv backup local");
  t.match(tree.fails("save"), "names a revision that the repository does not have");
  box.must("svnadmin", "recover", "local");
  tree.ok("save");
  isSavedWhole(t, tree, 2);
});

t.test("libsvn takes over if the draft cannot be moved into place", async (t) => {
  const tree = secondTree(t);
  const { status, stderr } = runWithFault(
    tree,
    {
      calls: "rename",
      path: "local/db/revprops/*",
      action: `rm ${tree.box.path}/${DRAFT}/db/current`,
    },
    "save",
  );
  t.match(stderr, ORDINARY_WAY);
  t.equal(status, 0);
  isSavedWhole(t, tree, 2);
});

t.test("a revision is no more readable than the one before", async (t) => {
  const tree = secondTree(t);
  tree.box.chmod("local/db/revs/0/1", 0o400);
  tree.ok("save");
  t.equal(transactionsBegun(tree), 0);
  for (const kind of ["revs", "revprops"])
    t.equal(tree.box.stat(`local/db/${kind}/0/2`).mode & 0o777, 0o400);
});

t.test("another user's draft does not stop a save", needsRoot("own the draft"), async (t) => {
  const { box, asUser } = userSandbox(t);
  box.must(...asUser, "sh", "-ec", "mkdir a b; echo a >a/f; echo b >b/f");
  box.ok("save", "a");
  box.sh(`mkdir -m 700 ${DRAFT}; touch ${DRAFT}/format`);
  const { status, stderr } = box.fsvs("save", "-o", "one_pass_entries=1", "b");
  t.match(stderr, ORDINARY_WAY);
  t.equal(status, 0);
});

/** Runs the script when the revision file is complete, and before it is read back. */
const meanwhile = (tree, script) =>
  runWithFault(tree, { calls: "create", path: `${DRAFT}/db/current`, action: script }, "save");

t.test("a revision that does not read back is never published", async (t) => {
  const tree = secondTree(t);
  const { status, stderr } = meanwhile(
    tree,
    `sed -i s/two/TWO/ ${tree.box.path}/${DRAFT}/db/revs/0/2`,
  );
  t.match(stderr, new RegExp(`${ORDINARY_WAY}: .*checksum mismatch`, "i"));
  t.equal(status, 0);
  isSavedWhole(t, tree, 2);
});

t.test("a commit that lands meanwhile is kept", async (t) => {
  const tree = secondTree(t);
  const theirs = `file://${tree.box.path}/local/theirs`;
  t.match(meanwhile(tree, `svn mkdir -q -m x ${theirs}`).stderr, "another commit came first");
  isSavedWhole(t, tree, 3);
  t.equal(tree.must("svn", "info", "--show-item=last-changed-revision", theirs).trim(), "2");
});

t.test("a hook that is added meanwhile is asked", async (t) => {
  const tree = secondTree(t);
  const { status } = meanwhile(tree, `ln -s /bin/false ${tree.box.path}/local/hooks/pre-commit`);
  t.equal(status, 2);
  t.equal(tree.box.sh("cat local/db/current; ls local/db/revs/0"), "1\n0\n1\n");
});

for (const [action, calls] of [
  ["kill", "write rename flush"],
  ["full", NEEDING_SPACE],
]) {
  t.test(`after "${action}" at any step, the next save stores the tree exactly once`, async (t) => {
    const tree = secondTree(t);
    const { box } = tree;
    const restore = "rm -rf local waa conf copy; cp -a kept/* .";
    box.sh("mkdir kept; cp -a local waa conf kept");
    const fault = { action, calls, path: "local/db*" };
    const steps = callsOf(tree, fault, "save");
    t.ok(steps.includes("rename local/db/current"));
    for (const [index, step] of steps.entries()) {
      // Making the draft's links is one step, and so is SQLite's work.
      const isRepeated = /rep-cache/.test(step) && /rep-cache/.test(steps[index - 2] ?? "");
      if (isRepeated || (step.startsWith("create") && steps[index + 1]?.startsWith("create")))
        continue;
      box.sh(restore);
      const { status, stderr } = runWithFault(tree, { ...fault, at: index + 1 }, "save");
      t.ok(action === "kill" || status === 2 || /has landed/.test(stderr), step);
      tree.ok("save");
      isSavedWhole(t, tree, 2);
    }
  });
}

t.test("any later commit removes the draft of a killed save", async (t) => {
  const tree = secondTree(t);
  const { box } = tree;
  runWithFault(tree, { calls: "create", path: `${DRAFT}/db/current` }, "save");
  t.equal(box.sh("ls local/db/transactions"), "fsvs-draft\n");
  box.folder("first", { f: "changed\n" }).ok("save");
  t.equal(box.sh("ls local/db/transactions"), "");
});

t.test("an ordinary user's save has libsvn's modes, whatever the umask", async (t) => {
  const { box, asUser } = userSandbox(t);
  box.must(...asUser, "sh", "-ec", "mkdir a b; echo a >a/f; echo b >b/f");
  box.with({ env: LIBSVN }).ok("save", "a");
  box.sh(`umask 077; ${box.program} save -o one_pass_entries=1 b`);
  t.equal(transactionsBegun(box), 1);
  const modes = (revision) =>
    box.sh(`cd local/db; stat -c '%a %u' revs/0/${revision} revprops/0/${revision}`);
  t.equal(modes(2), modes(1));
  t.equal(box.stat("local/db/current").mode & 0o777, 0o644);
});
