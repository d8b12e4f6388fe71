import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";

const lines = (from, to) =>
  Array.from({ length: to - from }, (_, at) => `line ${from + at}\n`).join("");

t.test("manber finds an edited copy, also of a file that is gone", async (t) => {
  const wc = workingCopy(t, { kept: lines(0, 4000), gone: lines(5000, 9000) });
  wc.write({
    edited: lines(1000, 4000),
    moved: `top\n${lines(5000, 9000)}`,
    other: lines(10_000, 14_000),
  });
  wc.remove("gone");
  t.match(
    wc.ok("copyfrom-detect", "-v"),
    /^edited\n {2}manber=7\d\.\d%:kept\nmoved\n {2}manber=9\d\.\d%:gone\n- No .* other\n2 copyfrom/,
  );
  t.equal(wc.ok("copyfrom-detect", "-o", "copyfrom_exp=no"), "No copyfrom relations found.\n");

  wc.box.sh("mv repository away");
  t.match(wc.fsvs("copyfrom-detect"), {
    status: 0,
    stdout: /^edited\n {2}manber:kept\n$/,
    stderr: /not compared by blocks/,
  });
});

t.test("of many sources, the likeliest comes first and the list is cut", async (t) => {
  const wc = workingCopy(
    t,
    Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`f${at}`, "same"])),
  );
  wc.sh("mv f9 moved");
  t.match(wc.ok("copyfrom-detect"), /^moved\n {2}md5,inode:f9\n( {2}md5:f\d+\n){30} {2}\.\.\.\n$/);
});
