/** The lists that `sha1sum -c` and `sha256sum -c` read. */
import type { Bytes } from "../../model/bytes.ts";
import { inTreeOrder, type Path } from "../../model/path.ts";
import { createSha, type ShaAlgorithm } from "../../sys/sha.ts";
import type { ExportSource } from "./source.ts";

const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

/** A backslash at the start says that the name has escapes. The name "-" would mean standard input. */
function lineOf(path: Path, digest: string): Bytes {
  const name = path.replace(/[\\\n\r]/g, (byte) => ESCAPES[byte] ?? byte);
  return `${name === path ? "" : "\\"}${digest}  ${name === "-" ? "./-" : name}`;
}

/** A line for each regular file, in tree order. */
export function checksumLines(source: ExportSource, algorithm: ShaAlgorithm): Bytes[] {
  const files = new Map(
    [...source.entriesOf(source.readTree()).entries].filter(
      ([path, entry]) => entry.kind === "file" && source.belongsOnDisk(path, entry),
    ),
  );
  const digests = new Map<Path, string>();
  source.fetch(files, true, (path) => {
    const hash = createSha(algorithm);
    return {
      write: (chunk) => void hash.update(chunk),
      close: () => void digests.set(path, hash.digest("hex")),
    };
  });
  return inTreeOrder(digests, ([path]) => path).map(([path, digest]) => lineOf(path, digest));
}
