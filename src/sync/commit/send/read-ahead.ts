/** Has threads read, hash and compress the next files while the last ones are being written. */
import { unless } from "../../../model/errors.ts";
import { nameOf, parentOf } from "../../../model/path.ts";
import { type PackedFile, PackingBatch } from "../../../sys/filesystem/threads/packing-batch.ts";
import { LARGE_FILE_BYTES } from "../../../waa/block-sums.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { CommitItem } from "../planner.ts";

interface PendingBatch {
  readonly batch: PackingBatch;
  /** Each item, with its number in the batch if it is read there. */
  readonly items: [CommitItem, number | undefined][];
}

const MOST_ITEMS = 512;

/** A large file is read by the sender, which also takes the sums of its blocks. */
const isSmallNewFile = ({ action, change: { entry, stat, output } }: CommitItem): boolean =>
  action === "add" && !entry && !output && stat?.kind === "file" && stat.size < LARGE_FILE_BYTES;

/**
 * Calls `send` for each item in order. A file that could not be read ahead comes without content.
 */
export function readAhead(
  wc: WorkingCopy,
  items: Iterable<CommitItem>,
  send: (item: CommitItem, packed?: PackedFile) => void,
): void {
  const newBatch = (): PendingBatch => ({ batch: new PackingBatch(), items: [] });
  let [filling, reading] = [newBatch(), newBatch()];
  const keepsXattrs = wc.rules().xattrs;
  const swap = (): void => {
    const finished = reading;
    finished.batch.wait();
    [reading, filling] = [filling, finished];
    reading.batch.start();
    for (const [item, index] of finished.items.splice(0)) {
      const packed = index === undefined ? undefined : finished.batch.result(index);
      const isBare = keepsXattrs && packed?.hasXattrs === false;
      send(isBare ? { ...item, change: { ...item.change, xattrs: "" } } : item, packed);
    }
    finished.batch.clear();
  };
  try {
    for (const item of items) {
      const { path, stat } = item.change;
      const size = isSmallNewFile(item) ? Number(stat?.size) : undefined;
      if (filling.items.length === MOST_ITEMS || !filling.batch.hasRoomFor(size ?? 0)) swap();
      // The sender reports what is wrong with a directory that cannot be opened.
      const index =
        size === undefined
          ? undefined
          : unless(["EACCES", "EIO", "ESTALE", "EMFILE"], () => {
              const directory = wc.tree.find(parentOf(path));
              return directory && filling.batch.add(directory, nameOf(path), size);
            });
      filling.items.push([item, index]);
    }
    swap();
    swap();
  } finally {
    for (const { batch } of [filling, reading]) batch.clear();
  }
}
