import fc from "fast-check";
import t from "tap";
import { holds } from "../../fixtures/holds.js";
import { sandbox } from "../../fixtures/sandbox.js";
import { source } from "../../fixtures/source.js";

const { FileWriter, openFile } = await source("restore/file-writer.ts", "sys/filesystem/files.ts");

function write(box, name, chunks, sparse) {
  openFile(`${box.path}/${name}`, "wx").use((file) => {
    const writer = new FileWriter(file, sparse);
    for (const chunk of chunks) writer.write(chunk);
    writer.finish();
  });
}

t.test("the content is the same wherever zeros and chunks begin and end", async (t) => {
  const box = sandbox(t);
  const run = fc.tuple(fc.constantFrom(0, 1, 100, 4095, 4096, 4097, 9000), fc.nat(1));
  const chunk = fc
    .array(run, { maxLength: 4 })
    .map((runs) => Buffer.concat(runs.map(([length, byte]) => Buffer.alloc(length, byte))));
  let count = 0;
  holds(t, 200, fc.array(chunk, { maxLength: 4 }), fc.boolean(), (chunks, sparse) => {
    write(box, ++count, chunks, sparse);
    return box.read(count) === Buffer.concat(chunks).toString("latin1");
  });
});

t.test("zeros become holes in a sparse file", async (t) => {
  const box = sandbox(t);
  const zeros = Buffer.alloc(1 << 20);
  write(box, "sparse", [Buffer.concat([zeros, Buffer.from("x"), zeros]), zeros], true);
  t.equal(box.stat("sparse").size, 3 * zeros.length + 1);
  t.ok(box.stat("sparse").blocks * 512 < zeros.length / 4);
});
