// What verify must find, and that its hints lead out.
import t from "tap";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";
import { servedCopy } from "../../fixtures/servers.js";
import { file, isRoot, link } from "../../fixtures/tree.js";
import { damage, followHints, rewrite, verifyAsJson } from "../../fixtures/damage.js";

function isRepaired(t, wc) {
  t.equal(wc.fsvs("verify").status, 0, "verify passes");
  const fresh = wc.box.folder("fresh");
  fresh.ok("export", wc.url);
  t.same(fresh.snapshot(), wc.snapshot(), "a restore equals the disk");
}

t.test("each kind of mismatch", async (t) => {
  const wc = workingCopy(t, {
    content: "content-1",
    mode: file("", { mode: 0o640 }),
    time: file("", { mtime: 1e9 }),
    link: link("target-1"),
    "d/renamed-1": "",
    property: "",
    sound: "sound",
    ...(isRoot && { owner: file("", { uid: 4321 }) }),
  });
  wc.ok("prop-set", "note", "value-1", "property");
  wc.commit();
  rewrite(wc, (dump) =>
    dump
      .replace(/(content|target|renamed|value)-1/g, "$1-2")
      .replace("\n0640\n", "\n0666\n")
      .replace("\n4321 \n", "\n4322 \n")
      .replace("2001-09-09", "2002-09-09"),
  );
  const { status, stdout, stderr } = wc.fsvs("verify");
  t.equal(status, 1);
  t.same(stdout.split("\n").slice(0, -2), [
    "different\tcontent: differs from revision 3: content",
    "extra\td/renamed-2: is in revision 3, but is not listed",
    "different\tlink: differs from revision 3: link target",
    "different\tmode: differs from revision 3: mode (0666 there, 0640 here)",
    ...(isRoot ? ["different\towner: differs from revision 3: owner (4322 there, 4321 here)"] : []),
    "different\tproperty: differs from revision 3: property note",
    "different\ttime: differs from revision 3: time (2002-09-09T01:46:40.000000Z there, 2001-09-09T01:46:40.000000Z here)",
    "missing\td/renamed-1: is listed, but is not in revision 3",
  ]);
  t.equal(verifyAsJson(wc, "--sample", "0.001").found.length, isRoot ? 8 : 7, "also in a sample");
  t.equal(wc.run("bash", "-c", '"$0" verify | true; exit $PIPESTATUS', wc.program).status, 1);
  followHints(wc, stderr);
  isRepaired(t, wc);
});

t.test("the way out keeps what others have committed since", async (t) => {
  const wc = workingCopy(t, { a: "content-1", b: "old" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ b: "theirs" });
  other.commit();
  rewrite(wc, (dump) => dump.replace("content-1", "content-2"));
  followHints(wc, wc.fsvs("verify").stderr);
  t.same(wc.tree(), { a: "content-1", b: "theirs" });
  isRepaired(t, wc);
});

t.test("a mismatch in a path of its own revision, and in a hidden layer", async (t) => {
  const wc = workingCopy(t, { a: "a", both: "hidden-1" });
  wc.must("svn", "mkdir", "-m", "theirs", `${wc.url}/theirs`);
  wc.write({ a: "content-1" });
  wc.commit("a");
  const high = Object.assign(wc.box.folder("high", { both: "high" }), { url: `${wc.url}-high` });
  high.ok("urls", high.url);
  high.commit("-o", "mkdir_base=yes");
  wc.ok("urls", `name:high,prio:1,${high.url}`, `name:low,prio:9,${wc.url}`);
  wc.ok("update", "-u", "high");
  rewrite(wc, (dump) => dump.replace(/(content|hidden)-1/g, "$1-2"));
  t.match(
    verifyAsJson(wc).findings.filter(({ problem }) => problem !== "skipped"),
    [
      { problem: "different", path: "both", revision: 2, url: wc.url },
      { problem: "different", path: "a", revision: 4 },
    ],
  );
});

t.test("an update pipe that fails, or gives something else", async (t) => {
  const wc = workingCopy(t, { key: file("secret", { mode: 0o600 }), lossy: "Text" });
  wc.ok("encrypt");
  wc.commit();
  t.same(verifyAsJson(wc).found, []);
  wc.box.sh("mv conf/age-identity elsewhere");
  t.match(verifyAsJson(wc), { status: 2, found: ["unchecked key"], stderr: /hint: .* key/ });
  wc.box.sh("mv elsewhere conf/age-identity");

  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "lossy");
  wc.ok("prop-set", "fsvs:update-pipe", "cat", "lossy");
  wc.commit();
  t.match(verifyAsJson(wc), { status: 1, found: ["different lossy"], stderr: /fsvs prop-set/ });
  wc.ok("prop-set", "fsvs:update-pipe", "base64 -d", "lossy");
  wc.commit();
  isRepaired(t, wc);
});

t.test("a base that was pruned", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ a: "newer" });
  other.ok("prune", "--yes", "--before", String(other.commit()));
  const { status, stderr } = wc.fsvs("verify");
  t.equal(status, 1);
  followHints(wc, stderr);
  isRepaired(t, wc);
});

t.test("damaged files are named, each of them", async (t) => {
  const wc = workingCopy(t, { a: "first-text", "d/b": "second-text", c: "sound", l: link("aim") });
  for (const text of ["first-text", "second-text", "link aim"]) damage(wc, 2, text);
  const { status, found, findings } = verifyAsJson(wc);
  t.same([status, found], [1, ["damaged a", "damaged d/b", "damaged l"]]);
  t.match(findings.at(-1), { problem: "damaged", revision: 2, message: /^revision 2 of / });
});

t.test("damage that a server finds", async (t) => {
  const wc = await servedCopy(t, "svn", { a: "first-text", b: "sound" });
  damage(wc, 2, "first-text");
  t.match(verifyAsJson(wc), { status: 1, found: ["damaged a"] });
});

const DAMAGE = {
  "an older text": (wc) => damage(wc, 2, "first-text"),
  "the header of a stored item": (wc) => damage(wc, 3, "DELTA"),
  "the record of a node": (wc) => damage(wc, 3, "type: dir"),
  "the properties of a revision": (wc) => damage(wc, 2, "K 7", { folder: "revprops" }),
  "the properties of the base": (wc) => damage(wc, 3, "K 7", { folder: "revprops" }),
  "a lost revision file": ({ box }) => box.remove("repository/db/revs/0/2"),
  "a cut revision file": ({ box }) =>
    box.sh("cd repository/db/revs/0; chmod u+w 3; truncate -s99 3"),
  "the number of the latest revision": ({ box }) => box.write({ "repository/db/current": "x\n" }),
};

for (const [name, cause] of Object.entries(DAMAGE)) {
  t.test(`damage in ${name}`, async (t) => {
    const wc = workingCopy(t, { a: "first-text" });
    wc.box.sh("cp -a repository backup");
    wc.write({ a: "other", b: "b" });
    wc.commit();
    cause(wc);
    const { status, stdout, stderr } = wc.fsvs("verify");
    t.equal(status, 1, stdout + stderr);
    t.match(stdout, /^damaged\t/);
    wc.box.sh("mv repository damaged; mv backup repository");
    followHints(wc, stderr);
    isRepaired(t, wc);
  });
}

t.test("without a backup, a damaged repository of save is started anew", async (t) => {
  const box = sandbox(t);
  const wc = box.folder("wc", { a: "first-text" });
  wc.ok("save");
  wc.url = wc.ok("urls", "dump", "%u");
  damage(wc, 1, "first-text", { repository: "local" });
  const { status, stderr } = wc.fsvs("verify");
  t.equal(status, 1);
  box.sh("mv local damaged; svnadmin create local");
  followHints(wc, stderr);
  isRepaired(t, wc);
});

t.test("a repository that is gone or is another one is no damage", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  wc.box.remove("repository");
  t.equal(wc.fsvs("verify").status, 2);
  wc.box.repository();
  t.match(wc.fails("verify"), /hint: .*fsvs sync-repos/);
});
