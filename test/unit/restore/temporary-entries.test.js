import t from "tap";
import { inProcess } from "../../fixtures/in-process.js";
import { directory } from "../../fixtures/tree.js";

const { discardStaged, listedTree, newEntry, noteDirectories, makeWritable, TemporaryEntries } =
  await inProcess("restore/temporary-entries.ts", "restore/parent-directories.ts");

const METADATA = newEntry("file").metadata;

function scene(t, literal) {
  const { wc, disk } = listedTree(t, literal);
  return { tree: wc.tree, disk, temporary: new TemporaryEntries(wc.tree, wc.context.warnings) };
}

t.test("nobody else can read an entry before it has its attributes", async (t) => {
  const { disk, temporary } = scene(t, { a: "old" });
  const modeOf = (path) => disk.stat(temporary.pathOf(path)).mode & 0o777;
  const file = temporary.file("a", false);
  file.write(Buffer.from("new"));
  t.equal(modeOf("a") & 0o077, 0);
  t.has(file.finish(METADATA).stat, METADATA);
  t.equal(disk.read("a"), "old");

  for (const path of ["d", "d/e"]) temporary.directory(path, { mode: 0o755 });
  const later = temporary.finishDirectories(() => {});
  t.strictSame([...later.keys()], ["d"]);
  t.strictSame([modeOf("d"), modeOf("d/e")], [0o700, 0o755]);
  t.strictSame([...temporary.names.keys()], ["a", "d"], "a new directory takes one rename");
});

t.test("small files are written on a thread, and each listener gets its digest", async (t) => {
  const { disk, temporary } = scene(t);
  temporary.directory("d", {});
  const digests = new Map();
  const paths = Array.from({ length: 300 }, (_, at) => `d/${at}`);
  for (const path of paths)
    temporary.smallFile(path, Buffer.alloc(30_000, path), METADATA, (_, md5) =>
      digests.set(path, md5),
    );
  temporary.drain();
  t.strictSame(digests, new Map(paths.map((path) => [path, disk.md5(temporary.pathOf(path))])));
  t.equal(disk.read(temporary.pathOf("d/7")), "d/7".repeat(10_000));
});

t.test("a small file that cannot be written is an error that names it", async (t) => {
  const { disk, temporary } = scene(t);
  disk.write({ [temporary.pathOf("a")]: "in the way" });
  temporary.smallFile("a", Buffer.from("a"), METADATA, () => t.fail("reported as written"));
  t.throws(() => temporary.drain(), { code: "EEXIST", message: /\.\/a/ });
  temporary.abandon();
});

t.test("discarding leaves the tree as it was, to the mode and time of a directory", async (t) => {
  const { tree, disk, temporary } = scene(t, {
    d: directory({ mode: 0o555, mtime: 1e9 }),
    "d/.fsvs-tmp-mine": "not a staged name",
  });
  const before = disk.snapshot();
  const noted = noteDirectories(tree, ["d", "missing"]);
  makeWritable(tree, noted);
  temporary.directory("d/new", {});
  temporary.link("d/new/link", "target", {});
  temporary.file("d/unfinished", false).write(Buffer.from("x"));
  temporary.abandon();
  t.notSame(disk.snapshot(), before);
  discardStaged(tree, noted);
  t.strictSame(disk.snapshot(), before);
});
