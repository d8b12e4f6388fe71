import { createServer } from "node:net";
import t from "tap";
import { ORIGINAL, workingCopy } from "../../fixtures/sandbox.js";
import { differences, linkGroups } from "../../fixtures/judge.js";

const EVERYTHING = `echo text >plain; ln -s plain link; mkdir dir; echo one >a; ln a b; mkfifo fifo
  echo x >noted; setfattr -n user.note -v 1 noted; truncate -s 1M holes; echo end >>holes`;

function filled(t, options) {
  const wc = workingCopy(t, {}, { commit: false, ...options });
  wc.sh(EVERYTHING);
  return wc;
}

/** As "path property", sorted. */
function storedProperties(wc) {
  const text = wc.must("svn", "proplist", "-R", wc.url);
  return text
    .split("Properties on ")
    .slice(1)
    .flatMap((block) => {
      const [head, ...names] = block.trim().split(/\s+/);
      return names.map((name) => `${head.slice(wc.url.length + 2, -2)} ${name}`);
    })
    .sort();
}

const ours = (wc) => storedProperties(wc).filter((line) => line.includes(" fsvs:"));

const ALL = [
  "a fsvs:hardlink",
  "b fsvs:hardlink",
  "fifo fsvs:fifo",
  "holes fsvs:sparse",
  "noted fsvs:xattrs",
];

t.test("by default all is kept, and an ordinary entry gets no extra property", async (t) => {
  const wc = filled(t);
  wc.commit();
  t.strictSame(ours(wc), ALL);
  t.equal(differences(wc, wc.box.checkout("other", wc.url)), "");

  wc.box.must("svnadmin", "verify", "-q", "repository");
  const [bySvn, byOriginal] = ["svn", "original"].map((name) => wc.box.folder(name));
  bySvn.must("svn", "export", "--force", wc.url, ".");
  byOriginal.with({ program: ORIGINAL }).ok("checkout", wc.url);
  for (const folder of [bySvn, byOriginal]) t.strictSame(folder.tree(), { ...wc.tree(), fifo: "" });
});

for (const [word, property] of [
  ["xattrs", "xattrs"],
  ["hardlinks", "hardlink"],
  ["fifos", "fifo"],
]) {
  t.test(`keep=${word}`, async (t) => {
    const wc = filled(t).with({ env: { FSVS_KEEP: word } });
    wc.commit();
    t.strictSame(
      ours(wc),
      ALL.filter((line) => line.endsWith(property) || line.endsWith("sparse")),
    );
    t.equal(wc.ok("status"), "");
  });
}

t.test("keep=none stores what FSVS 1.2 does, and turning it on records the rest", async (t) => {
  const [wc, theirs] = [filled(t), filled(t, { program: ORIGINAL })];
  wc.commit("-o", "keep=none");
  theirs.commit();
  const belowRoot = (folder) => storedProperties(folder).filter((line) => !line.startsWith(" "));
  t.strictSame(belowRoot(wc), belowRoot(theirs));
  // Holes are noted when a file's content is sent.
  wc.sh("echo more >>holes");
  wc.commit("-o", "change_check=full");
  t.strictSame(ours(wc), ALL);
});

t.test("turning it off deletes nothing that is stored", async (t) => {
  const on = filled(t);
  on.commit();
  const wc = on.with({ env: { FSVS_KEEP: "none" } });
  wc.sh("echo more | tee -a a noted >>holes; setfattr -x user.note noted; chmod 600 fifo");
  wc.commit();
  t.strictSame(ours(wc), ALL);
  const other = wc.box.folder("other").with({ env: { FSVS_KEEP: "none" } });
  other.ok("checkout", wc.url);
  t.strictSame(linkGroups(other.path), [["./a", "./b"]]);
  t.equal(other.must("getfattr", "--only-values", "-n", "user.note", "noted"), "1");
  t.equal(other.ok("status"), "");
});

t.test("a socket is left out", async (t) => {
  const wc = workingCopy(t, { "run/pid": "1" }, { commit: false });
  const server = createServer();
  await new Promise((resolve) => server.listen(`${wc.path}/run/socket`, resolve));
  try {
    wc.commit();
    t.equal(wc.ok("status"), "");
  } finally {
    server.close();
  }
  t.equal(wc.must("svn", "ls", "-R", wc.url), "run/\nrun/pid\n");
});

t.test("holes come back, and written zeros stay written", async (t) => {
  const wc = workingCopy(t, { zeros: Buffer.alloc(1 << 18) }, { commit: false });
  wc.sh(`truncate -s 8M empty middle; echo a >tail; truncate -s 8M tail
    echo data | dd of=middle bs=1 seek=4194300 conv=notrunc status=none`);
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  const blocks = (folder) =>
    ["empty", "middle", "tail", "zeros"].map((it) => folder.stat(it).blocks);
  t.strictSame(blocks(other), blocks(wc));
  other.sh("echo >middle");
  other.ok("revert", "middle");
  t.equal(differences(wc, other), "");
});
