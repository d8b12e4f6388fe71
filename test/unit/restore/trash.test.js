import * as fs from "node:fs";
import { dirname } from "node:path";
import t from "tap";
import { inProcess } from "../../fixtures/in-process.js";

const { listedTree } = await inProcess();

/** A trash with one run for each object, which has contents by path. */
function filled(t, runs, options) {
  const { trash } = listedTree(t, {}, { options }).wc;
  for (const contents of runs) {
    const id = trash.begin();
    const items = Object.entries(contents).map(([path, text], at) => {
      fs.writeFileSync(trash.fileOf(id, String(at)), text);
      return { path, content: { file: String(at) } };
    });
    trash.write(id, { action: "revert", time: 1n, identities: new Map(), items });
  }
  return trash;
}

t.test("runs are private, and listed from the newest", async (t) => {
  const trash = filled(t, Array(10).fill({}));
  t.strictSame(trash.ids(), [10, 9, 8, 7, 6, 5, 4, 3, 2, 1]);
  t.equal(fs.statSync(dirname(trash.fileOf(1, "list"))).mode & 0o777, 0o700);
});

t.test("old runs expire, and so does one that crashed before it had a list", async (t) => {
  const trash = filled(t, [{ a: "old" }, { a: "new" }]);
  fs.utimesSync(trash.fileOf(1, "list"), 1, 1);
  t.equal(trash.read(trash.begin()), undefined);
  trash.expire();
  t.strictSame(trash.ids(), [2]);
});

t.test("the oldest runs go until the rest fits, but never the newest", async (t) => {
  const left = (megabytes, ...sizes) => {
    const runs = sizes.map((size) => ({ a: Buffer.alloc(size * 1000) }));
    const trash = filled(t, runs, [`trash_megabytes=${megabytes}`]);
    trash.shrink();
    return trash.ids();
  };
  t.strictSame(left(1, 400, 400, 400), [3, 2]);
  t.strictSame(left(1, 1, 1100), [2]);
  t.strictSame(left(0, 1, 1), [2, 1], "turning it off for one run does not empty it");
});

t.test("erasing a path takes its contents and side files, and nothing else", async (t) => {
  const trash = filled(t, [{ key: "k" }, { "key.mine": "k", other: "o" }, { other: "o" }]);
  trash.erase((path) => path === "key");
  t.strictSame(trash.ids(), [3, 2]);
  t.strictSame(trash.read(2).items, [{ path: "other", content: { file: "1" } }]);
  t.strictSame(fs.readdirSync(dirname(trash.fileOf(2, "list"))).sort(), ["1", "list"]);
});

t.test("a damaged list is named", async (t) => {
  const trash = filled(t, [{ a: "a" }]);
  fs.truncateSync(trash.fileOf(1, "list"), 70);
  t.throws(() => trash.read(1), /trash\/1\/list is damaged/);
});
