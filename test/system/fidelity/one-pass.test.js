// The one-pass writer must make the revision that libsvn would make.
import fc from "fast-check";
import t from "tap";
import {
  comparableDump,
  transactionsBegun,
  twin,
  unsavedTree,
  urlOf,
} from "../../fixtures/first-save.js";
import { differences } from "../../fixtures/judge.js";
import { anyName, byteString } from "../../fixtures/random-edits.js";
import { ORIGINAL, sandbox } from "../../fixtures/sandbox.js";
import { directory, fifo, file, link } from "../../fixtures/tree.js";

const WINDOW = 102400;
const SIZES = [0, 1, 63, 64, 127, 128, 16383, 16384, WINDOW - 1, WINDOW, WINDOW + 1, 2 * WINDOW];

/** Bytes that LZ4 cannot shorten. */
function noise(size, seed) {
  const data = Buffer.alloc(size);
  for (let at = 0, state = seed + 1; at < size; at++)
    data[at] = (state = (state * 48271) % 0x7fffffff) >> 8;
  return data.toString("latin1");
}

const anyContent = fc.oneof(
  byteString(0, 40),
  fc.constantFrom(...SIZES).map((size) => "x".repeat(size)),
  fc.tuple(fc.constantFrom(...SIZES), fc.nat(1)).map(([size, seed]) => noise(size, seed)),
);
const anyLeaf = fc.oneof(
  {
    weight: 6,
    arbitrary: fc
      .tuple(anyContent, fc.constantFrom(0o600, 0o644, 0o755), fc.constantFrom(1e9, undefined))
      .map(([content, mode, mtime]) => file(content, { mode, mtime })),
  },
  byteString(1, 20, 1).map((target) => link(target)),
  fc.constantFrom(directory()),
);
const anyTree = fc
  .uniqueArray(fc.tuple(fc.constantFrom("", "d/", "d/e/", "d.e/", "\xe9%/"), anyName, anyLeaf), {
    minLength: 25,
    maxLength: 40,
    selector: ([folder, name]) => folder + name,
  })
  .map((rows) =>
    Object.fromEntries(
      rows
        .filter(([, name]) => !["d", "e", "d.e", "\xe9%"].includes(name))
        .map(([folder, name, leaf]) => [folder + name, leaf]),
    ),
  );

/** Each prepares the repository at $R, which has four revisions to a shard. */
const mkdir = (path) => `svn mkdir -q --parents -m x "file://$R/${path}"`;
const revisions = (count) => `for n in $(seq ${count}); do ${mkdir("r$n")}; done`;
const HISTORIES = {
  "that is new": undefined,
  "with history above the tree": `${mkdir("$HOST/other")}
    svnmucc -m x propset own value "file://$R/$HOST" propset own value "file://$R"`,
  "at a shard's end": revisions(2),
  "at a shard's start": revisions(3),
  "that is packed": `${mkdir("$HOST/other")}; ${revisions(6)}; svnadmin pack -q "$R"`,
};

function createRepository(tree, script) {
  tree.sh(`R=$FSVS_LOCAL_REPO HOST=$(uname -n)
    svnadmin create --compatible-version 1.8 "$R"; svnadmin upgrade "$R"
    sed -i 's/sharded 1000/sharded 4/' "$R/db/format"
    ${script}`);
}

const trees = fc.sample(anyTree, { seed: 14, numRuns: Object.keys(HISTORIES).length });

for (const [index, [kind, script]] of Object.entries(HISTORIES).entries()) {
  t.test(`a random tree has the same dump both ways, in a repository ${kind}`, async (t) => {
    const tree = unsavedTree(t, { ...trees[index], queue: fifo() });
    const both = [tree, twin(tree)];
    if (script) for (const each of both) createRepository(each, script);
    const before = script ? transactionsBegun(tree) : 0;
    for (const each of both) each.ok("save", "-q");
    t.equal(transactionsBegun(tree), before, "libsvn began no transaction");
    t.equal(transactionsBegun(both[1]), before + 1);
    t.ok(comparableDump(tree) === comparableDump(both[1]), "the dumps are equal");

    tree.sh("find . -type f -exec sh -c 'for f; do echo more >>\"$f\"; done' sh {} +");
    for (const each of both) each.ok("save", "-q");
    t.ok(comparableDump(tree) === comparableDump(both[1]), "also after a save on top");
    tree.sh('svnadmin pack -q "$FSVS_LOCAL_REPO"; svnadmin verify -q "$FSVS_LOCAL_REPO"');
    t.equal(differences(tree, tree.box.checkout("copy", urlOf(tree))), "");
  });
}

t.test("pipes, properties and the author are stored as libsvn stores them", async (t) => {
  const tree = unsavedTree(t, { "a.gz": noise(3 * WINDOW, 0), b: "text", c: "withheld" });
  const both = [tree, twin(tree)];
  for (const each of both) {
    each.sh(`mkdir "$FSVS_CONF/groups"; cd "$FSVS_CONF/groups"
      printf 'take\\nauto-prop fsvs:commit-pipe base64\\nauto-prop fsvs:update-pipe base64 -d\\n' >piped
      printf 'take\\nauto-prop svn:mime-type text/plain\\nauto-prop own value\\n' >typed
      printf 'take\\nauto-prop fsvs:store checksum\\n' >withheld`);
    createRepository(each, "");
    each.ok("urls", `file://${each.env.FSVS_LOCAL_REPO}/a/b`);
    each.ok("groups", "group:piped,./a.gz", "group:typed,./b", "group:withheld,./c");
    each.ok("save", "-o", "author=caf\xc3\xa9", "-m", "two\r\nlines");
  }
  t.equal(transactionsBegun(tree), 0);
  t.ok(comparableDump(tree) === comparableDump(both[1]), "the dumps are equal");
  t.notMatch(comparableDump(tree), "\nwithheld");
});

t.test("equal contents are stored once, also across saves and after a move", async (t) => {
  // Larger than the writer's buffer, so that the second copy is taken back from the disk.
  const large = noise(1_500_000, 0);
  const tree = unsavedTree(t, { a: large, b: large });
  const { box } = tree;
  const sizeOf = (revision) => box.stat(`local/db/revs/0/${revision}`).size;
  tree.ok("save");
  t.ok(sizeOf(1) > large.length && sizeOf(1) < large.length * 1.01);
  tree.sh("mv a moved");
  tree.ok("save");
  t.ok(sizeOf(2) < 10_000, "libsvn finds what the writer stored");

  tree.write({ later: noise(50_000, 1) });
  tree.ok("save");
  const other = box.folder("other", { c: large, d: noise(50_000, 1) }).with({ env: tree.env });
  other.ok("save");
  t.equal(transactionsBegun(tree), 2);
  t.ok(sizeOf(4) < 10_000, "the writer finds what both stored");
  t.equal(differences(other, box.checkout("copy", urlOf(other))), "");
});

t.test("other programs and commands work on top", async (t) => {
  const box = sandbox(t);
  const tree = unsavedTree(t, { kept: "kept\n", "d/secret": "hunter2\n" }, box);
  tree.ok("save");
  t.equal(transactionsBegun(tree), 0);
  box.sh(`svnadmin hotcopy -q local hot; svnadmin verify -q hot
    svnadmin create mirror; ln -s /bin/true mirror/hooks/pre-revprop-change
    svnsync init -q "file://$PWD/mirror" "file://$PWD/local"; svnsync sync -q "file://$PWD/mirror"`);
  t.equal(box.must("svn", "cat", `${urlOf(tree).replace("/local/", "/mirror/")}/kept`), "kept\n");

  const old = box.folder("old").with({ program: ORIGINAL });
  old.ok("export", urlOf(tree));
  t.strictSame(old.tree(), tree.tree());

  tree.write({ kept: "changed\n" });
  tree.ok("save");
  tree.ok("purge", "--yes", "d/secret");
  t.notMatch(comparableDump(tree), "hunter2");
  tree.ok("prune", "--yes", "--before", "2");
  t.equal(tree.ok("cat", "kept"), "changed\n");
  tree.ok("verify");
});
