/**
 * Has libsvn read a new revision back on all cores, and compares what it finds with what we wrote.
 */
import type { Report } from "../../model/events.ts";
import type { Properties } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { bind, native, type Pointer } from "../../sys/ffi.ts";
import { type Job, watchJob } from "../../sys/process/job.ts";
import { randomHex, usableCores } from "../../sys/process/process.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { check, checkedCall, clearError, type Out, plain, symbol } from "../library.ts";
import { revisionRoot } from "../local/fs-repository.ts";
import { destroyPool, makeHash, output, type Pool, poolString } from "../pool.ts";
import { Doubt } from "./doubt.ts";

/** What a revision adds. `children` counts the entries of the added directories. */
export interface Totals {
  nodes: number;
  children: number;
  properties: number;
  bytes: number;
}

export const noTotals = (): Totals => ({ nodes: 0, children: 0, properties: 0, bytes: 0 });

/** These mirror `struct svn` and `struct reader` in native/read-back.c. */
const FUNCTIONS = [
  "svn_pool_create_ex",
  "apr_pool_clear",
  "apr_hash_count",
  "svn_fs_verify_root",
  "svn_fs_paths_changed3",
  "svn_fs_path_change_get",
  "svn_fs_node_proplist",
  "svn_fs_dir_entries",
  "svn_fs_file_contents",
  "svn_stream_read_full",
];
const COUNTS = ["nodes", "children", "properties", "bytes"] as const;
const Word = { root: 0, pool: 1, error: 2, counts: 3 } as const;
const READER_WORDS = Word.counts + COUNTS.length;

/** All readers share libsvn's cache, so more than this many would only wait for its lock. */
const MOST_READERS = 8;

const start = bind<[Buffer, Buffer, number], Job>(
  native,
  "void* fsvs_start_read_back(void*, void*, int)",
);
const createAllocator = plain<[0], Pointer>("void* svn_pool_create_allocator(int)");
const ownerOf = plain<[Pointer], Pool>("void* apr_allocator_owner_get(void*)");
const open = checkedCall<[Out, Pointer, Pointer, Pool, Pool]>(
  "svn_fs_open2(_Out_ void**, void*, void*, void*, void*)",
);

function openRoot(db: Bytes, revision: number, settings: Properties, pool: Pool): Pointer {
  const config = makeHash(pool, settings, poolString);
  const fs = output((out) => open(out, poolString(pool, db), config, pool, pool));
  return output((out) => revisionRoot(out, fs, revision, pool));
}

/** Words whose address stays the same, which V8 does not promise for a small typed array. */
function fixedWords(count: number): [Buffer, BigUint64Array] {
  const buffer = Buffer.from(new ArrayBuffer(count * 8));
  return [buffer, new BigUint64Array(buffer.buffer)];
}

function countIn(
  db: Bytes,
  revision: number,
  pools: readonly Pool[],
  onProgress: (sofar: Totals) => void,
): Totals {
  const settings = new Map([
    // With a fresh cache, nothing comes from memory that an earlier reader has filled.
    ["fsfs-cache-namespace", randomHex(8)],
    ["fsfs-cache-fulltexts", "0"],
    ["fsfs-cache-deltas", "0"],
  ]);
  const [readerBytes, readers] = fixedWords(pools.length * READER_WORDS);
  const [sharedBytes, shared] = fixedWords(1 + FUNCTIONS.length);
  shared.set(FUNCTIONS.map(symbol), 1);
  pools.forEach((pool, index) =>
    readers.set([openRoot(db, revision, settings, pool), pool], index * READER_WORDS),
  );
  const wordsAt = (word: number): bigint[] =>
    pools.map((_, index) => readers[index * READER_WORDS + word] ?? 0n);
  const sum = (): Totals => {
    const totals = noTotals();
    COUNTS.forEach((name, index) => {
      for (const count of wordsAt(Word.counts + index)) totals[name] += Number(count);
    });
    return totals;
  };
  watchJob(start(sharedBytes, readerBytes, pools.length), () => onProgress(sum()));
  // This last use also keeps the buffer alive while the threads need it.
  sharedBytes.fill(0);
  const [error = null, ...others] = wordsAt(Word.error).filter((address) => address !== 0n);
  for (const other of others) clearError(other);
  check(() => error);
  throwIfInterrupted();
  return sum();
}

/** Throws unless every digest in the revision is right, and it holds as much as was `written`. */
export function readBack(db: Bytes, revision: number, written: Totals, report: Report): void {
  const onProgress = ({ nodes, bytes }: Totals): void =>
    report({
      type: "progress",
      phase: "reading back",
      entries: nodes,
      totalEntries: written.nodes,
      bytes,
      totalBytes: written.bytes,
    });
  const length = Math.min(usableCores(), MOST_READERS);
  const pools = Array.from({ length }, () => ownerOf(createAllocator(0)));
  try {
    const found = countIn(db, revision, pools, onProgress);
    onProgress(written);
    const wrong = COUNTS.find((name) => found[name] !== written[name]);
    if (wrong) throw new Doubt(`libsvn finds ${found[wrong]} ${wrong}, not ${written[wrong]}`);
  } finally {
    for (const pool of pools) destroyPool(pool);
  }
}
