import t from "tap";
import { source } from "../../../fixtures/source.js";

const { parsePattern, checkNewPattern } = await source("scan/patterns/pattern.ts");

t.test("what is refused as a new pattern, and what is not", async (t) => {
  const refused = ["d/*", "take/a", "group:a/b,./c", "mode:4:0/a", "mode:10000:0", ".cache", "**~"];
  for (const text of refused) t.throws(() => checkNewPattern(text), /bad pattern/, text);
  const taken = ["t./a", "t,/a", "dironly", "dironly,take", "take,,./a,b", "m:0000004:0", "/a"];
  for (const text of [...taken, "group:a,PCRE:./b,c", "DEVICE:<>1"]) {
    checkNewPattern(text);
    t.type(parsePattern(text, ["/"]).test(), "function", text);
  }
});

t.test("a pattern does not examine an entry whose path does not fit", async (t) => {
  const candidate = {
    path: "./other",
    get stat() {
      throw new Error("examined");
    },
  };
  t.equal(parsePattern("dironly,mode:4:0,./a", []).test()(candidate), false);
});
