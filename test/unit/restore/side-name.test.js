import fc from "fast-check";
import t from "tap";
import { holds } from "../../fixtures/holds.js";
import { source } from "../../fixtures/source.js";

const { originalOfSideFile, sideName } = await source("restore/side-name.ts");

t.test("a taken name gets a number", async (t) => {
  t.equal(
    sideName("a", ".mine", () => false),
    "a.mine",
  );
  t.equal(
    sideName("a", ".r7", (name) => ["a.r7", "a.r7.1"].includes(name)),
    "a.r7.2",
  );
});

t.test("a side name fits the filesystem, and leads back to its file", async (t) => {
  const lengths = fc.oneof(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 240, max: 255 }));
  holds(t, 300, lengths, fc.constantFrom(".mine", ".r12"), fc.nat(11), (length, suffix, taken) => {
    const name = "n".repeat(length);
    const side = sideName(name, suffix, () => taken-- > 0);
    return (
      side.length <= 255 && originalOfSideFile(`d/${side}`, () => [side, name]) === `d/${name}`
    );
  });
});

t.test("so does a file in a directory that was set aside, and no other", async (t) => {
  t.equal(originalOfSideFile("d.mine/key.r3.mine.1"), "d/key");
  for (const path of ["a.miner", "a.r3x", ".mine", "a.rb"]) t.equal(originalOfSideFile(path), path);
});
