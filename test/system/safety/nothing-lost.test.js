// Corners in which a file, or the pipe that keeps it secret, could go missing.
import { randomBytes } from "node:crypto";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";

const PIPE = `pipe() { fsvs ps fsvs:commit-pipe base64 "$1"; fsvs ps fsvs:update-pipe 'base64 -d' "$1"; }`;

/**
 * Runs a script that has `fsvs`, `pipe FILE`, and `elsewhere COMMAND` for a commit from another
 * working copy.
 */
function play(t, literal, script) {
  const wc = workingCopy(t, literal);
  wc.box.folder("other");
  wc.sh(`fsvs() { ${wc.program} "$@"; }; ${PIPE}
    elsewhere() { (cd ../other; fsvs co ${wc.url}; eval "$1"; fsvs ci -m elsewhere); }
    ${script}`);
  return wc;
}

const stored = (wc, path) => wc.must("svn", "cat", `${wc.url}/${path}`);

t.test("every named file of a deleted directory is committed", async (t) => {
  const wc = play(t, { "d/f": "", "d/g": "", "d/h": "" }, "rm -r d; fsvs ci -m x d/f d/g");
  t.equal(wc.must("svn", "ls", "-R", wc.url), "d/\nd/h\n");
});

t.test("revert keeps what is in the way and was not named", async (t) => {
  const parent = play(t, { "d/f": "f" }, "rm -r d; printf precious >d; fsvs revert d/f");
  t.strictSame(parent.tree(), { "d/f": "f", "d.mine": "precious" });
  const unversioned = play(
    t,
    { n: "old" },
    "rm n; fsvs ci -m x; printf precious >n; fsvs revert -r2 -R .",
  );
  t.strictSame(unversioned.tree(), { n: "old" });
  unversioned.ok("trash", "restore");
  t.strictSame(unversioned.tree(), { n: "precious" });
});

t.test(
  "what lies in a directory that is to be unversioned survives its deletion elsewhere",
  async (t) => {
    const wc = play(t, { "d/e/f": "f" }, "fsvs unversion d; elsewhere 'rm -r d'; fsvs up");
    t.strictSame(wc.tree(), { "d/e/f": "f" });
  },
);

const GROUP = `mkdir "$FSVS_CONF/groups"; echo 'auto-prop fsvs:commit-pipe base64' >"$FSVS_CONF/groups/private"; fsvs groups group:private,mode:04:0`;

for (const [name, path, script] of [
  ["it is a new name of a piped file", "t", "echo SECRET >p; pipe p; fsvs ci -m x; ln p t"],
  [
    "the directory that holds its copy is reverted",
    "n/d/f",
    "echo SECRET >d/f; pipe d/f; fsvs ci -m x; mkdir n; cp -a d n; fsvs cp d n/d; fsvs revert -R .",
  ],
  [
    "it wins over a file without a pipe",
    "p",
    "pipe p; fsvs ci -m x; elsewhere 'rm p; fsvs ci -m x; echo pub >p'; echo SECRET >p; fsvs up -o conflict=local",
  ],
  [
    "it comes back over a file without a pipe",
    "p",
    "echo SECRET >p; pipe p; fsvs ci -m x; rm p; fsvs ci -m x; echo pub >p; fsvs ci -m x; fsvs revert -r3 p",
  ],
  [
    "its directory is deleted elsewhere",
    "d/s",
    "echo SECRET >d/s; pipe d/s; elsewhere 'rm -r d'; fsvs up",
  ],
  [
    "a directory takes its place",
    "p.mine",
    "pipe p; fsvs ci -m x; elsewhere 'rm p; mkdir p'; echo SECRET >p; fsvs up",
  ],
  [
    "a link takes its directory's place",
    "d.mine/f.mine",
    "pipe d/f; fsvs ci -m x; elsewhere 'rm -r d; ln -s x d'; echo SECRET >d/f; fsvs up",
  ],
  [
    "it replaces a link, and its group has a pipe",
    "l",
    `${GROUP}; ln -s x l; fsvs ci -m x; rm l; umask 077; echo SECRET >l`,
  ],
  [
    "it is marked as a copy, and its group has a pipe",
    "c",
    `${GROUP}; umask 077; echo SECRET >c; fsvs cp p c`,
  ],
]) {
  t.test(`a secret is piped when ${name}`, async (t) => {
    const wc = play(t, { "d/f": "f", p: "public" }, script);
    wc.commit();
    t.equal(stored(wc, path), `${btoa("SECRET\n")}\n`);
  });
}

t.test("the side file of a conflict cannot be committed", async (t) => {
  const wc = play(t, { s: "s\n" }, "elsewhere 'echo theirs >s'; echo mine >s; fsvs up");
  t.match(wc.fails("commit", "-m", "x", "s.mine"), "./s: it is still in conflict");
});

t.test("a large file that an update pipe has changed can be committed", async (t) => {
  const wc = play(
    t,
    { large: randomBytes(3 << 20) },
    "fsvs ps fsvs:update-pipe 'tr a b' large; fsvs ci -m x; elsewhere 'echo more >>large'",
  );
  t.equal(stored(wc, "large").length, (3 << 20) + 5);
});
