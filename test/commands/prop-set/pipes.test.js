import { randomBytes } from "node:crypto";
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";

const stored = (wc, path) => wc.must("svn", "cat", `${wc.url}/${path}`);
const encoded = (text) => `${btoa(text)}\n`;

function piped(t, literal = { secret: "clear\n" }) {
  const wc = workingCopy(t, literal, { commit: false });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "secret");
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "secret");
  wc.commit();
  return wc;
}

/** The same sandbox as another machine, which has approved nothing. */
const stranger = (wc, name) =>
  wc.box.folder(name).with({ env: { FSVS_WAA: wc.box.folder(`${name}-waa`).path } });

t.test("a piped file is stored encoded, and is clear everywhere else", async (t) => {
  const wc = piped(t);
  t.equal(stored(wc, "secret"), encoded("clear\n"));
  t.equal(
    wc.must("svn", "propget", "fsvs:original-md5", `${wc.url}/secret`),
    `${wc.md5("secret")}\n`,
  );
  const other = wc.box.checkout("other", wc.url);
  wc.write({ secret: "changed\n" });
  t.match(wc.ok("diff"), "-clear\n+changed\n");
  wc.commit();
  other.ok("update");
  t.equal(other.ok("status", "-C", "-C") + other.read("secret"), "changed\n");
  other.write({ secret: "oops" });
  other.ok("revert", "secret");
  t.equal(other.read("secret") + other.ok("cat", "-r", "2", "secret"), "changed\nclear\n");
  const exported = wc.box.folder("exported");
  exported.ok("export", wc.url);
  t.strictSame(exported.snapshot(), wc.snapshot());
});

t.test("megabytes flow through both pipes", async (t) => {
  const wc = piped(t, { secret: randomBytes(5 << 20) });
  t.strictSame(wc.box.checkout("other", wc.url).snapshot(), wc.snapshot());
});

t.test("setting or removing a pipe sends the file again", async (t) => {
  const wc = workingCopy(t, { secret: "clear\n" });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "secret");
  wc.commit();
  t.equal(stored(wc, "secret"), encoded("clear\n"));
  wc.ok("prop-del", "fsvs:commit-pipe", "secret");
  wc.commit();
  t.equal(stored(wc, "secret"), "clear\n");
  t.notMatch(wc.must("svn", "proplist", `${wc.url}/secret`), "fsvs:");
});

t.test("a failing pipe commits nothing and replaces nothing", async (t) => {
  const wc = workingCopy(t, { a: "old", secret: "old" });
  const other = wc.box.checkout("other", wc.url);
  wc.write({ a: "new", secret: "new" });
  wc.ok("prop-set", "fsvs:commit-pipe", "cat; exit 3", "secret");
  t.match(wc.fails("commit", "-m", "x"), /fsvs:commit-pipe of \.\/secret .* exit code 3/);
  t.equal(stored(wc, "a"), "old");

  wc.ok("prop-set", "fsvs:commit-pipe", "cat", "secret");
  wc.ok("prop-set", "fsvs:update-pipe", "cat; exit 4", "secret");
  t.equal(wc.commit(), 3);
  const before = other.snapshot();
  t.match(other.fails("update"), /fsvs:update-pipe of \.\/secret .* exit code 4/);
  t.strictSame(other.snapshot(), before);
  t.equal(other.ok("status"), "");
});

const JOURNEYS = {
  "a lost entry list and sync-repos": ['rm "$FSVS_WAA"/*/*/*/dir; fsvs sync-repos', "secret"],
  "a move": ["mv secret moved; fsvs move secret moved", "moved"],
  "a copy from a revision": ["cp secret copied; fsvs copy -r 2 secret copied", "copied"],
  "deletion and revert -r": ["rm secret; fsvs ci -m gone; fsvs revert -r 2 secret", "secret"],
  "becoming a link and a file again": ["ln -sf x secret; fsvs ci -m link; rm secret", "secret"],
  "deletion by someone else while it was edited here": [
    'echo x >secret; svn rm -m gone "$URL/secret"; fsvs update',
    "secret.mine",
  ],
};

for (const [name, [script, path]] of Object.entries(JOURNEYS)) {
  t.test(`a pipe stays with its file through ${name}`, async (t) => {
    const wc = piped(t);
    wc.sh(`URL=${wc.url}; fsvs() { ${wc.program} "$@"; }; ${script}`);
    wc.write({ [path]: "edited\n" });
    wc.commit();
    t.equal(stored(wc, path), encoded("edited\n"));
  });
}

t.test("a command from the repository runs only once it is approved", async (t) => {
  const wc = piped(t);
  const exported = stranger(wc, "exported");
  t.match(exported.fails("export", wc.url), /"base64 -d".*\n.*trust_pipes=yes/);
  t.strictSame(exported.tree(), {});

  const other = stranger(wc, "other");
  other.ok("checkout", "-o", "trust_pipes=yes", wc.url);
  other.write({ secret: "edited\n" });
  t.match(other.ok("diff"), "-clear");
  t.match(other.fails("commit", "-m", "x"), /fsvs:commit-pipe "base64"/);
  t.equal(stored(wc, "secret"), encoded("clear\n"));

  wc.ok("prop-set", "fsvs:update-pipe", "base64  -d", "secret");
  wc.commit();
  t.match(other.fails("cat", "-r", "HEAD", "secret"), "has not approved");
});

t.test("on a terminal it asks, once", async (t) => {
  const wc = piped(t);
  const other = stranger(wc, "other");
  const onTerminal = (command, input) =>
    other.run("script", "-qec", `${wc.program} ${command}`, "/dev/null", { input });
  t.match(onTerminal(`checkout ${wc.url}`, "n\n"), { status: 2, stdout: /\[y\/N\]/ });
  t.equal(onTerminal(`checkout ${wc.url}`, "y\n").status, 0);
  t.equal(other.ok("cat", "secret"), "clear\n");
});

t.test("a pipe learns where it runs", async (t) => {
  const wc = workingCopy(t, { "d/a": "a" });
  wc.ok("prop-set", "fsvs:commit-pipe", 'echo "$FSVS_CURRENT_ENTRY $FSVS_WC_ROOT $PWD"', "d/a");
  wc.with({ cwd: "d" }).commit();
  t.match(stored(wc, "d/a"), new RegExp(`^(\\./)?d/a ${wc.path} ${wc.path}\n$`));
});

t.test("fsvs:install puts the file in place", async (t) => {
  const wc = workingCopy(t, { "d/a": file("text\n", { mode: 0o640, mtime: 1e9 }) });
  wc.ok("prop-set", "fsvs:install", '{ cat "$tmp"; echo "$m $t $U"; } >"$dest"', "d/a");
  wc.commit();
  t.match(stranger(wc, "refused").fails("checkout", wc.url), "fsvs:install");
  const other = wc.box.checkout("other", wc.url);
  t.strictSame(other.tree(), { "d/a": `text\n0640 200109090146.40 ${process.geteuid()}\n` });
  t.equal(other.ok("status", "-C", "-C"), "");
});
