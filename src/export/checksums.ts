/** Writes checksum lists in the format that `sha1sum -c` and `sha256sum -c` read. */
import { fromBuffer, toBuffer, type Bytes } from "../model/text/bytes.ts";
import { inTreeOrder, type Path } from "../model/path.ts";
import { createSha, type ShaAlgorithm } from "../sys/libraries/sha.ts";
import { Spool, type Spooled } from "../sys/filesystem/temporary/spool.ts";
import type { Part } from "./outline.ts";
import type { ExportSource } from "./source.ts";

const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

/** A leading backslash marks a name with escapes. "-" becomes "./-", or it would mean stdin. */
function lineOf(path: Path, digest: string): Bytes {
  const name = path.replace(/[\\\n\r]/g, (byte) => ESCAPES[byte] ?? byte);
  return `${name === path ? "" : "\\"}${digest}  ${name === "-" ? "./-" : name}`;
}

function linesOf(source: ExportSource, { nodes, tops }: Part, algorithm: ShaAlgorithm): Bytes[] {
  const files = new Map(
    [...source.entriesOf(nodes).entries].filter(
      ([path, entry]) => entry.kind === "file" && source.belongsOnDisk(path, entry),
    ),
  );
  const digests = new Map<Path, string>();
  source.fetch(files, tops, (path) => {
    const hash = createSha(algorithm);
    return {
      write: (chunk) => void hash.update(chunk),
      close: () => void digests.set(path, hash.digest("hex")),
    };
  });
  return inTreeOrder(digests, ([path]) => path).map(([path, digest]) => lineOf(path, digest));
}

/**
 * Yields a line for each regular file, in tree order. Nothing is yielded until all checksums are
 * known, because a truncated list would still pass the check.
 */
export function* checksumLines(source: ExportSource, algorithm: ShaAlgorithm): Generator<Bytes> {
  const spool = new Spool();
  const lists: Spooled[] = [];
  for (const part of source.parts()) {
    const list = spool.open();
    list.write(toBuffer(linesOf(source, part, algorithm).join("\n")));
    if (list.size() > 0) lists.push(list);
  }
  for (const list of lists) {
    let text = "";
    list.drain((chunk) => (text += fromBuffer(chunk)));
    yield* text.split("\n");
  }
}
