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

t.test("each form of pattern matches what the manual says", async (t) => {
  const stat = { kind: "file", mode: 0o640, inode: 7n, deviceMajor: 8, deviceMinor: 1 };
  const matches = (text) =>
    parsePattern(text, ["/etc"]).test()({ path: "./ssh/Key", stat, parent: stat });
  const matching = [
    "./ssh/*",
    "./**y",
    "/etc/ssh/Key",
    "/**/Key",
    "nocase,./SSH/key",
    "mode:04:0",
    "PCRE:./s+h/",
    "DEVICE:8",
    "DEVICE:<=0x8:1",
    "INODE:8:1:7",
  ];
  const others = [
    "./*",
    "./ssh/key",
    "/usr/ssh/Key",
    "dironly,./ssh/*",
    "mode:040:0",
    "PCRE:ssh",
    "DEVICE:>8",
    "DEVICE:8:2",
    "INODE:8:1:8",
  ];
  t.strictSame([...matching, ...others].filter(matches), matching);
});

t.test("a mount point is on the device of the directory around it", async (t) => {
  const matches = (kind) =>
    parsePattern("DEVICE:0", []).test()({
      path: "./proc",
      stat: { kind, deviceMajor: 0 },
      parent: { deviceMajor: 8 },
    });
  t.strictSame([matches("directory"), matches("file")], [false, true]);
});
