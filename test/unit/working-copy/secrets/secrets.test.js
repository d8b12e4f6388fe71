import * as fs from "node:fs";
import t from "tap";
import { inProcess } from "../../../fixtures/in-process.js";
import { directory, file } from "../../../fixtures/tree.js";

const { ENCRYPT_PATTERN, listedTree, parsePattern, writePatterns } = await inProcess(
  ...["pattern", "pattern-list", "presets"].map((name) => `scan/patterns/${name}.ts`),
);

const PIPES = new Map([
  ["fsvs:commit-pipe", "seal"],
  ["fsvs:update-pipe", "unseal"],
]);
const NONE = new Map();

const guardsFor = (wc, path, inherited) =>
  wc.secrets.guardsFor(path, wc.tree.stat(path), inherited);
const withPipedKey = (t) =>
  listedTree(t, { "d/key": "k" }, { entries: { "d/key": { properties: PIPES } } });

/** A working copy whose patterns give the group "secrets" the pipes. */
function withPatterns(t, ...texts) {
  const { wc, disk } = listedTree(t);
  const lines = Array.from(PIPES, ([name, value]) => `auto-prop ${name} ${value}\n`);
  disk.box.write({ "conf/groups/secrets": lines.join("") });
  fs.mkdirSync(wc.location.conf);
  writePatterns(
    wc.location,
    texts.map((text) => parsePattern(text, [])),
  );
  return { wc, disk };
}

t.test("a path keeps its pipes, however its entry leaves the list", async (t) => {
  for (const lose of [
    (wc) => wc.save(new Map([["d/key", null]])),
    (wc) => wc.save(new Map([["d", null]])),
    (wc) => wc.save(new Map([["d/key", { ...wc.entry("d/key"), properties: NONE }]])),
    (wc) => wc.forgetState(),
  ]) {
    const { wc } = withPipedKey(t);
    lose(wc);
    t.strictSame(guardsFor(wc, "d/key"), PIPES, String(lose));
  }
});

t.test(
  "side files and other names of a secret get its pipes, and its neighbours do not",
  async (t) => {
    const { wc, disk } = withPipedKey(t);
    const sideFiles = ["d/key.mine", "d/key.r7.1", "d.mine/key"];
    disk.write(Object.fromEntries([...sideFiles, "d/other"].map((path) => [path, ""])));
    for (const path of sideFiles) t.strictSame(guardsFor(wc, path), PIPES, path);
    t.strictSame(guardsFor(wc, "d/other"), NONE);
    t.strictSame(guardsFor(wc, "d/other", PIPES), PIPES);
  },
);

t.test("with encryption on, whatever others cannot read is piped", async (t) => {
  const { wc, disk } = withPatterns(t, ENCRYPT_PATTERN);
  disk.write({
    public: "",
    private: file("", { mode: 0o640 }),
    closed: directory({ mode: 0o750 }),
    "closed/deep/readable": "",
  });
  t.strictSame(guardsFor(wc, "public"), NONE);
  t.strictSame(guardsFor(wc, "private"), PIPES);
  t.strictSame(guardsFor(wc, "closed/deep/readable"), PIPES);
});

t.test("a file that is committed in spite of an ignore pattern still has its group", async (t) => {
  const { wc, disk } = withPatterns(t, "./a*", "group:secrets,./*.key");
  disk.write({ "a.key": "", "a.txt": "" });
  t.strictSame([guardsFor(wc, "a.key"), guardsFor(wc, "a.txt")], [PIPES, NONE]);
});
