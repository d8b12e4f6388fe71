// The rows about status.
import * as fs from "node:fs";
import { PROJECT } from "../test/fixtures/sandbox.js";
import { compare, run, sh, verdict } from "./measure.js";
import {
  BENCH_DIR,
  committed,
  copyOf,
  countEntries,
  floor,
  fresh,
  generated,
  git,
  listed,
} from "./trees.js";

const status =
  (program, ...words) =>
  () => ({ ...program.command("status", ...words), silent: true });
const both = (tree, prepare = listed, ...words) => ({
  fsvs: status(prepare("fsvs", tree), ...words),
  original: status(prepare("original", tree), ...words),
});
const withOthers = (tree) => ({
  ...both(tree),
  git: status(git(tree), "--porcelain"),
  floor: () => floor(tree),
});

const PATTERNS = Array.from(
  { length: 100 },
  (_, index) =>
    [`./**.tmp${index}`, `./cache-${index}/**`, `./*/build-${index}`, `PCRE:./.*\\.bak${index}$`][
      index % 4
    ],
);
const DROP_CACHES = "/proc/sys/vm/drop_caches";

export const STATUS_ROWS = {
  "status-500k"() {
    const tree = generated(500_000);
    const {
      fsvs,
      original,
      git: theirs,
      floor: least,
      "fsvs, 50,000 entries": small,
    } = compare(
      { ...withOthers(tree), "fsvs, 50,000 entries": status(listed("fsvs", generated(50_000))) },
      9,
    );
    verdict("against the original", fsvs.time / original.time, 0.5);
    verdict("against git", fsvs.time / theirs.time, 1);
    verdict("against the floor", fsvs.time / least.time, 1.3);
    verdict("memory against the original", fsvs.memory / original.memory, 1);
    verdict("ten times the entries", fsvs.time / small.time, 12);
    verdict(
      "entry list",
      Number(sh(listed("fsvs", tree).home, "cat waa/*/*/*/dir | wc -c")) / countEntries(tree),
      100,
      "bytes an entry",
    );
  },

  "status-50k"() {
    const tree = generated(50_000);
    const without = listed("fsvs", tree);
    const results = compare(
      {
        ...withOthers(tree),
        "100 patterns": status(listed("fsvs", tree, PATTERNS)),
        "keep=none": status(without, "-o", "keep=none"),
      },
      31,
    );
    verdict("against the original", results.fsvs.time / results.original.time, 0.8);
    verdict("with 100 patterns", results["100 patterns"].time / results.fsvs.time, 1.1);
    verdict("against keep=none", results.fsvs.time / results["keep=none"].time, 1.05);
  },

  "status-etc"() {
    const tree = copyOf("/etc");
    fs.writeFileSync(`${BENCH_DIR}/empty.cjs`, "");
    console.log(`  ${countEntries(tree)} entries`);
    const prefix = fresh("installed");
    sh(PROJECT, 'make install PREFIX="$1"', prefix);
    const peers = both(tree, committed);
    const empty = (node) => () => ({ argv: [node, `${BENCH_DIR}/empty.cjs`] });
    const results = compare(
      {
        ...peers,
        node: empty(process.execPath),
        installed: () => ({ ...peers.fsvs(), argv: [`${prefix}/bin/fsvs`, "status"] }),
        "private Node": empty(`${prefix}/lib/fsvs/dist/lib/node`),
      },
      61,
    );
    const above = (program, node) => results[program].time - results[node].time;
    verdict("above Node running an empty script", above("fsvs", "node"), 20, "ms");
    verdict("installed, above its own Node", above("installed", "private Node"), 15, "ms");
  },

  "status-cold"() {
    if (process.geteuid() !== 0)
      return console.log("  skipped: dropping the kernel's caches needs root");
    const tree = generated(50_000);
    const cold = (name) => () => {
      const program = listed(name, tree);
      sh(tree, `sync; echo 3 >${DROP_CACHES}`);
      // Node stays in memory, since it runs this script; so both programs are warmed.
      run(program.command("-V"));
      return status(program)();
    };
    const { fsvs, original } = compare({ fsvs: cold("fsvs"), original: cold("original") }, 5);
    verdict("against the original", fsvs.time / original.time, 0.7);
  },

  "status-checksum"() {
    const tree = copyOf("/usr/share");
    console.log(
      `  ${countEntries(tree)} entries, ${sh(tree, "du -sm --apparent-size . | cut -f1").trim()} MB`,
    );
    const [ours, theirs] = ["fsvs", "original"].map((name) => committed(name, tree));
    // FSVS 1.2 takes a few unchanged files for changed, so its output is not checked.
    const { fsvs, original } = compare(
      { fsvs: status(ours, "-C", "-C"), original: () => theirs.command("status", "-C", "-C") },
      5,
    );
    verdict("against the original", fsvs.time / original.time, 0.25);
    verdict(
      "entry list",
      Number(sh(ours.home, "cat waa/*/*/*/dir | wc -c")) / countEntries(tree),
      100,
      "bytes an entry",
    );
  },
};
