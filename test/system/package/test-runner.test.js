import * as fs from "node:fs";
import { availableParallelism } from "node:os";
import t from "tap";
import { PROJECT, sandbox } from "../../fixtures/sandbox.js";

function runTests(t, files, target = "tests") {
  const box = sandbox(t);
  box.folder("tests", { "package.json": '{ "type": "module" }', ...files });
  fs.symlinkSync(`${PROJECT}/node_modules`, `${box.path}/node_modules`);
  return box.run("node", `${PROJECT}/scripts/run-tests.js`, target);
}

const GOOD = `import t from "tap";
  t.test("quiet # SKIP in its name", async (t) => { t.pass(); t.pass(); });
  t.test("left out", { skip: "needs a tape drive" }, async (t) => t.fail());`;

t.test("a file that passes gets one line, and each skip its reason", async (t) => {
  const { status, stdout } = runTests(t, { "a/good.test.js": GOOD, "fixture.js": "throw 1" });
  t.equal(status, 0);
  t.equal(
    stdout.replace(/[\d.]+ s\)/, "T)"),
    "ok   tests/a/good.test.js (1 passed, T)\n" +
      "     left out # SKIP needs a tape drive\n" +
      "1 passed, 0 failed, 1 skipped\n",
  );
});

t.test("every way to go wrong fails the run, and shows its cause", async (t) => {
  const { status, stdout } = runTests(t, {
    "assertion.test.js": `${GOOD}\n\n\n\n t.test("sum", async (t) => t.equal(1 + 1, 3));`,
    "crash.test.js": 'throw new Error("no fixture");',
    "killed.test.js": 'console.log("ok 1\\n1..1"); process.kill(process.pid, "SIGKILL");',
    "unfinished.test.js": 'console.log("ok 1");',
    "empty.test.js": "",
  });
  t.equal(status, 1);
  t.match(stdout, /^not ok 3 - sum/m);
  t.match(stdout, "Error: no fixture");
  t.match(stdout, "killed.test.js was ended by SIGKILL");
  t.notMatch(stdout, "Subtest: quiet");
  t.match(stdout, /\n3 passed, 5 failed, 1 skipped\n$/);
});

t.test("a run that finds no test fails", async (t) => {
  t.equal(runTests(t, {}).status, 1);
  t.equal(runTests(t, {}, "misspelt").status, 1);
});

t.test("the file that took longest last time starts first", async (t) => {
  const box = sandbox(t);
  const names = Array.from({ length: availableParallelism() + 3 }, (_, at) => `t/${at}.test.js`);
  // One file must wait for a free worker. The others pass only if the slowest is not that one.
  const slowest = names.toSorted().at(-1);
  const waits = `const fs = require("node:fs");
    const timer = setInterval(() => fs.existsSync("started") && done(), 20);
    const limit = setTimeout(() => process.exit(1), 200_000);
    const done = () => { clearInterval(timer); clearTimeout(limit); console.log("ok 1\\n1..1"); };`;
  box.write({
    ...Object.fromEntries(names.map((name) => [name, waits])),
    [slowest]: 'require("node:fs").writeFileSync("started", ""); console.log("ok 1\\n1..1");',
    ".cache/test-times.json": JSON.stringify({ [slowest]: 500 }),
  });
  t.equal(box.run("node", `${PROJECT}/scripts/run-tests.js`, "t").status, 0);
  t.strictSame(Object.keys(JSON.parse(box.read(".cache/test-times.json"))).sort(), names.sort());
});
