import * as fs from "node:fs";
import t from "tap";
import { waaFolder } from "../../fixtures/original.js";
import { PROJECT, workingCopy } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";
import { fifo, link } from "../../fixtures/tree.js";

const ROUNDS = 3000;

t.test("the validator and the scanner are clean under ASan and UBSan", async (t) => {
  const files = Array.from({ length: 40 }, (_, n) => [`d${n % 3}/e${n % 4}/f${n}`, "x".repeat(n)]);
  const tree = { ...Object.fromEntries(files), link: link("d0"), ["n".repeat(255)]: "" };
  const wc = workingCopy(t, tree, { commit: false });
  wc.ok("_build-new-list");
  wc.ok("prop-set", "side", "data", "d0");
  wc.remove("d1/e1", "d2/e2");
  wc.write({ "d2/e2": "a file now", "d0/e0/f0": fifo(), "d0/e0/f12": "changed", "d0/new": "" });

  const { unpack } = await source("waa/container.ts");
  const [records, text] = unpack(fs.readFileSync(`${wc.box.path}/${waaFolder(wc)}/dir`));
  wc.box.write({ records, text });
  const native = fs.readdirSync(`${PROJECT}/native`).filter((name) => name.endsWith(".c"));
  wc.box.must(
    ...["cc", "-std=c11", "-Wall", "-Wextra", "-Werror", "-g", "-pthread", "-o", "fuzz-list"],
    // Some kernels place a position-independent program where ASan keeps its own memory.
    ...["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-no-pie"],
    `${PROJECT}/test/fixtures/fuzz-list.c`,
    ...native.map((name) => `${PROJECT}/native/${name}`),
    ...["-l:libmd.so.0", "-l:libxxhash.so.0"],
  );

  const { status, stdout, stderr } = wc.run("../fuzz-list", "../records", "../text", `${ROUNDS}`);
  t.strictSame({ status, stderr }, { status: 0, stderr: "" });
  const [accepted, rowBytes] = stdout.split(" ").map(Number);
  // A quarter of the rounds leave the table intact.
  t.ok(accepted > ROUNDS * 0.3 && accepted < ROUNDS * 0.8, `${accepted} tables were scanned`);
  t.ok(rowBytes > accepted * 100);
});
