// A tree of more than 2,000 entries is exported in parts.
import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { serve } from "../../fixtures/servers.js";
import { directory, fifo, file, link } from "../../fixtures/tree.js";

/** The repository stores this name as a digest. */
const WIDE = `m/${"\xff".repeat(100)}`;
const COPIES = 2010;

/** Copies in the repository make WIDE too large for one part, and the directories above it too. */
function largeTree(t) {
  const tree = {
    "a/key": file("k", { mode: 0o600 }),
    "a/hidden": "h",
    "m/before": link("nowhere"),
    "m/queue": fifo(),
    [`${WIDE}/0 first/link`]: link(".."),
    [`${WIDE}/seed`]: "s",
    [`${WIDE}/${"\xfe".repeat(100)}`]: "digest",
    [`${WIDE}/z\n\\/large`]: "0123456789".repeat(60_000),
    [WIDE]: directory({ mode: 0o750, mtime: 5000 }),
    "m/\xff\xff\xfflast": directory(),
    hidden: "h",
    "z/piped": "clear",
  };
  const wc = workingCopy(t, tree, { commit: false });
  wc.sh("ln a/key z/key");
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "z/piped");
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "z/piped");
  wc.commit();
  const stored = /.*%%.*(?=\/)/.exec(wc.must("svn", "ls", `${wc.url}/m`))[0];
  const url = `${wc.url}/m/${encodeURIComponent(stored)}`;
  const copies = Array.from({ length: COPIES }, (_, at) => `cp\n2\nseed\ncopy-${at}\n`);
  wc.must("svnmucc", "-m", "copies", "-U", url, "-X", "-", { input: copies.join("") });
  wc.ok("update");
  return wc;
}

const wc = largeTree(t);
const { box } = wc;

function unpacked(name, input) {
  const folder = box.folder(name);
  folder.must("tar", "-xp", { input });
  return folder;
}

t.test("tar has each entry once, and hard links lead from one part to another", async (t) => {
  const input = wc.ok("export", "--format", "tar", wc.url);
  const folder = unpacked("unpacked", input);
  t.strictSame(folder.snapshot(), wc.snapshot());
  t.equal(folder.stat("z/key").ino, folder.stat("a/key").ino);
  const names = wc.must("tar", "-t", { input }).split("\n");
  t.equal(new Set(names).size, names.length);
});

t.test("checksums are in tree order", async (t) => {
  const sorted = String.raw`find * -type f -print0 | tr / '\1' | LC_ALL=C sort -z | tr '\1' /`;
  t.equal(wc.ok("export", "--format", "sha1sum", wc.url), wc.sh(`${sorted} | xargs -0 sha1sum`));
});

t.test("git gets the whole tree as its first commit", async (t) => {
  box.must("svn", "cp", "-qm", "branch", wc.url, `${wc.url}2`);
  const git = box.folder("git");
  git.sh("git init -q -b main");
  const input = wc.ok("export", "--format", "git", `${wc.url}2`);
  git.must("git", "fast-import", "--quiet", { input });
  t.equal(git.sh("git rev-parse main^{tree}"), git.sh("git rev-parse main~1^{tree}"));
  t.equal(git.sh("git ls-tree -r main | wc -l"), wc.sh("find -type f,l -printf . | wc -c"));
});

t.test("a pipe in the last part is approved before anything is written", async (t) => {
  const stranger = wc.with({ env: { FSVS_WAA: box.folder("other-waa").path } });
  t.match(stranger.fsvs("export", "--format", "tar", wc.url), {
    status: 2,
    stdout: /^$/,
    stderr: /z\/piped has the .*not approved/,
  });
});

t.test("what fails in the last part does not look whole", async (t) => {
  const failing = wc.with({ env: { PATH: `${box.path}/bin:${wc.env.PATH}` } });
  box.write({ "bin/base64": file("#!/bin/sh\nexit 3\n", { mode: 0o755 }) });
  t.match(failing.fsvs("export", "--format", "sha1sum", wc.url), { status: 2, stdout: /^$/ });
  const { stdout: input } = failing.fsvs("export", "--format", "tar", wc.url);
  t.match(wc.run("tar", "-t", { input }), { status: 2, stderr: /Unexpected EOF/ });
});

for (const transport of ["svn", "http"]) {
  t.test(`over ${transport}, each hidden path is named once`, async (t) => {
    const rules = "[/]\n* = r\n[/trunk/hidden]\n* =\n[/trunk/a/hidden]\n* =\n";
    const login = { FSVS_AUTHOR: "ann", FSVS_PASSWORD: "secret" };
    const server = await serve(t, box, transport, { rules, users: { ann: "secret" } });
    const { stdout, stderr } = wc
      .with({ env: login })
      .fsvs("export", "--format", "tar", `${server.url}/trunk`);
    t.strictSame(stderr.match(/\S+(?= is left out: access rules)/g).sort(), [
      "./a/hidden",
      "./hidden",
    ]);
    const visible = Object.entries(wc.snapshot()).filter(([path]) => !path.endsWith("hidden"));
    t.strictSame(unpacked(transport, stdout).snapshot(), Object.fromEntries(visible));
  });
}
