import t from "tap";
import { EVERY_CALL, runWithFault } from "../../fixtures/faults.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file, isRoot } from "../../fixtures/tree.js";

/** Lists, in ../exposed, each file with a secret that others could reach and read. */
const LOOK = `find . ../waa ../tmp -type d ! -perm /011 -prune -o -type f -perm /044 \
  -exec grep -l SECRET {} + >> ../exposed || true`;

const secret = (text) => file(`SECRET\n${text}\n`, { mode: 0o600 });

/** Runs fsvs under the umask, and looks before each of its writing calls. */
function exposedBy(wc, umask, ...words) {
  const fault = { action: LOOK, at: EVERY_CALL, path: "[wt][acm]*" };
  wc.box.sh("touch exposed");
  const usual = process.umask(umask);
  const { status, stderr } = runWithFault(wc, fault, ...words);
  process.umask(usual);
  if (status !== 0) throw new Error(stderr);
  wc.sh(LOOK);
  return wc.box.read("exposed");
}

for (const [umask, conflict] of [
  [0, "merge"],
  [0, "both"],
  // Only root can use files that its own umask has closed to it.
  [isRoot ? 0o777 : 0o077, "merge"],
]) {
  t.test(`umask ${umask.toString(8)}, conflict=${conflict}: no secret is readable`, async (t) => {
    const wc = workingCopy(t, {
      key: secret("old"),
      contested: secret("base"),
      tightened: file("public", { mode: 0o644 }),
      "private here": file("public\n", { mode: 0o644 }),
    });
    const other = wc.box.checkout("other", wc.url);
    other.write({
      key: secret("new"),
      contested: secret("theirs"),
      tightened: secret("now"),
      "private here": "theirs\n",
      "closed/open": file("SECRET", { mode: 0o644 }),
      closed: directory({ mode: 0o700 }),
    });
    other.commit();
    wc.write({ contested: secret("mine"), "private here": secret("mine") });

    t.equal(exposedBy(wc, umask, "diff", "-r", "3"), "");
    t.equal(exposedBy(wc, umask, "update", "-o", `conflict=${conflict}`), "");
    t.equal(wc.read("contested.r3"), "SECRET\ntheirs\n");
    t.strictSame(wc.snapshot().closed, other.snapshot().closed);
    wc.remove("key", "closed");
    t.equal(exposedBy(wc, umask, "revert", "-R", "key", "closed"), "");
    t.equal(wc.snapshot().key, other.snapshot().key);

    wc.chmod("key", 0o644);
    wc.sh(LOOK);
    t.equal(wc.box.read("exposed"), "./key\n", "the search does find an exposed secret");
  });
}

t.test("the entry list, which has the names in private directories, is private", async (t) => {
  const wc = workingCopy(t, { SECRET: "" }, { commit: false });
  t.equal(exposedBy(wc, 0, "commit", "-m", "names"), "");
});
