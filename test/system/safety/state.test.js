// The WAA: damaged, too new, read-only, and the order in which it is written.
import t from "tap";
import { callsOf } from "../../fixtures/faults.js";
import { waaFolder } from "../../fixtures/original.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { isRoot } from "../../fixtures/tree.js";

const flip = (text, at) =>
  text.slice(0, at) + String.fromCharCode(text.charCodeAt(at) ^ 1) + text.slice(at + 1);

t.test("a damaged list is an error that names sync-repos, which repairs it", async (t) => {
  const wc = workingCopy(t, { secret: "secret", edited: "before" });
  wc.ok("prop-set", "fsvs:commit-pipe", "base64", "secret");
  wc.commit();
  wc.write({ edited: "after!" });
  const status = wc.ok("status");
  const list = `${waaFolder(wc)}/dir`;
  const intact = wc.box.read(list);
  for (const [name, damaged] of Object.entries({
    empty: "",
    truncated: intact.slice(0, -1),
    "zeroed by a power cut": "\0".repeat(intact.length),
    "one bit of the version": flip(intact, 9),
    "one bit of a record": flip(intact, 200),
  })) {
    wc.box.write({ [list]: damaged });
    for (const words of [["status"], ["commit", "-m", "no"]])
      t.match(wc.fails(...words), /is damaged\nhint: .*sync-repos/, `${name}: ${words[0]}`);
    wc.ok("sync-repos");
    t.equal(wc.ok("status"), status);
  }
  t.equal(wc.ok("prop-get", "fsvs:commit-pipe", "secret"), "base64\n");
});

t.test("a list in a newer format is refused and left as it is", async (t) => {
  const wc = workingCopy(t, { file: "text" });
  const list = `${waaFolder(wc)}/dir`;
  const newer = Buffer.from(wc.box.read(list), "latin1");
  newer.writeInt32LE(99, 8);
  newer.writeInt32LE(~99, 12);
  wc.box.write({ [list]: newer });
  for (const words of [
    ["status"],
    ["ci", "-m", "no"],
    ["update"],
    ["sync-repos"],
    ["_build-new-list"],
  ]) {
    t.match(wc.fsvs(...words), { status: 2, stderr: /has format 99.*\n.*newer fsvs/ }, words[0]);
    t.ok(wc.box.read(list) === newer.toString("latin1"));
  }
});

t.test("reading commands write nothing, and work with read-only areas", async (t) => {
  const wc = workingCopy(t, { file: "text\n" });
  wc.write({ file: "edited\n" });
  wc.box.sh("chmod -R a-w waa conf");
  // Without this capability, root too has to respect a mode.
  const confined = isRoot ? ["setpriv", "--bounding-set=-dac_override", wc.program] : [wc.program];
  for (const words of [["status"], ["diff"], ["log"], ["info", "file"], ["cat", "file"], ["rs"]]) {
    t.strictSame(callsOf(wc, { path: "[wc][aco]*" }, ...words), [], words[0]);
    t.match(wc.run(...confined, ...words), { status: 0, stdout: /\w/, stderr: /^$/ });
  }
  t.match(wc.run(...confined, "commit", "-m", "no"), { status: 2, stderr: /permission denied/i });
  t.equal(wc.box.read("repository/db/current"), "2\n");
});

t.test("data is on disk before it replaces a file, and before the list says so", async (t) => {
  const wc = workingCopy(t, { file: "text" });
  wc.write({ file: "spoiled" });
  const calls = callsOf(wc, { calls: "write flush rename" }, "revert", "file")
    .map((call) => call.replace(waaFolder(wc), "waa").replace(/tmp-.*/, "tmp"))
    .filter((call, index, all) => call !== all[index - 1]);
  const replace = (name) => [
    ...[`write waa/${name}.new`, `flush waa/${name}.new`],
    ...[`rename waa/${name}`, "flush waa"],
  ];
  t.strictSame(calls, [
    ...replace("journal"),
    ...["write wc/.fsvs-tmp", "write waa/trash/1/0", "flush waa/trash"],
    ...["write waa/trash/1/list.new", "flush waa/trash/1/list.new"],
    ...["rename waa/trash/1/list", "flush waa/trash/1", "flush wc"],
    ...replace("dir"),
    ...["rename wc/file", "flush wc"],
    ...replace("dir"),
  ]);
});
