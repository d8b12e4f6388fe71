/** Opens a repository on this machine directly, without a session. Nothing here runs a hook. */
import type { Bytes } from "../../model/text/bytes.ts";
import { changesBetween, type Properties } from "../../model/properties.ts";
import { readCString, type Pointer } from "../../sys/ffi.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { randomHex } from "../../sys/process/process.ts";
import { withDumpInput } from "./dump-input.ts";
import { FsTree } from "./fs-tree.ts";
import { Batons, callback, cancellation, checkedCall, plain, type Out } from "../library.ts";
import {
  makeHash,
  output,
  poolString,
  readHash,
  readSvnString,
  svnString,
  withPool,
  type Pool,
} from "../pool.ts";
import { sinks, writeStream } from "../stream.ts";

type Cancel = [Pointer, Pointer];

const create = checkedCall<[Out, Pointer, Pointer, Pool, Pool]>(
  "svn_fs_create2(_Out_ void**, void*, void*, void*, void*)",
);
const open = checkedCall<[Out, Pointer, Pointer, Pool, Pool]>(
  "svn_repos_open3(_Out_ void**, void*, void*, void*, void*)",
);
const filesystemOf = plain<[Pointer], Pointer>("void* svn_repos_fs(void*)");
const youngest = checkedCall<[[number], Pointer, Pool]>(
  "svn_fs_youngest_rev(_Out_ long*, void*, void*)",
);
const getUuid = checkedCall<[Pointer, Out, Pool]>("svn_fs_get_uuid(void*, _Out_ void**, void*)");
const setUuid = checkedCall<[Pointer, Pointer, Pool]>("svn_fs_set_uuid(void*, void*, void*)");
export const revisionRoot = checkedCall<[Out, Pointer, number, Pool]>(
  "svn_fs_revision_root(_Out_ void**, void*, long, void*)",
);
const beginTransaction = checkedCall<[Out, Pointer, number, 0, Pool]>(
  "svn_fs_begin_txn2(_Out_ void**, void*, long, uint32_t, void*)",
);
const transactionRoot = checkedCall<[Out, Pointer, Pool]>(
  "svn_fs_txn_root(_Out_ void**, void*, void*)",
);
const commitTransaction = checkedCall<[null, [number], Pointer, Pool]>(
  "svn_fs_commit_txn(void*, _Out_ long*, void*, void*)",
);
const revisionProperties = checkedCall<[Out, Pointer, number, 1, Pool, Pool]>(
  "svn_fs_revision_proplist2(_Out_ void**, void*, long, int, void*, void*)",
);
const changeRevisionProperty = checkedCall<[Pointer, number, Pointer, null, Pointer | null, Pool]>(
  "svn_fs_change_rev_prop2(void*, long, void*, void*, void*, void*)",
);
const verify = checkedCall<
  [Pointer, number, number, 0, 0, null, null, null, null, ...Cancel, Pool]
>(
  "svn_repos_verify_fs3(void*, long, long, int, int, " +
    "void*, void*, void*, void*, void*, void*, void*)",
);
const dump = checkedCall<
  [Pointer, Pointer, 0, number, 0, 0, 1, 1, null, null, null, null, ...Cancel, Pool]
>(
  "svn_repos_dump_fs4(void*, void*, long, long, int, int, int, int, " +
    "void*, void*, void*, void*, void*, void*, void*)",
);
const load = checkedCall<
  [Pointer, Pointer, -1, -1, 0, null, 0, 0, 0, 0, 0, null, null, ...Cancel, Pool]
>(
  "svn_repos_load_fs6(void*, void*, long, long, int, void*, int, int, int, int, int, " +
    "void*, void*, void*, void*, void*)",
);
const pack = checkedCall<[Pointer, null, null, ...Cancel, Pool]>(
  "svn_fs_pack(void*, void*, void*, void*, void*, void*)",
);
const freeze = checkedCall<[Pointer, Pointer, number, Pool]>(
  "svn_fs_freeze(void*, void*, intptr_t, void*)",
);

const frozenWork = new Batons<() => void>();
const onFrozen = callback<[number]>("intptr_t, void*", (baton) => frozenWork.get(baton)());

/** Creates the db folder of a repository. `settings` are libsvn's SVN_FS_CONFIG values. */
export function createDatabase(db: Bytes, settings: Properties): void {
  withPool((pool) =>
    create([null], poolString(pool, db), makeHash(pool, settings, poolString), pool, pool),
  );
}

/** Joins the files of each full shard into one. */
export function packFsRepository(folder: Bytes): void {
  withPool((pool) => pack(poolString(pool, `${folder}/db`), null, null, ...cancellation(), pool));
}

export class FsRepository {
  private readonly pool: Pool;
  private readonly repos: Pointer;
  private readonly fs: Pointer;

  private constructor(repos: Pointer, pool: Pool) {
    this.pool = pool;
    this.repos = repos;
    this.fs = filesystemOf(repos);
  }

  private static open(folder: Bytes, pool: Pool, flushes: boolean): FsRepository {
    const settings = new Map([
      // Use a fresh cache, so that we read the disk and not what an earlier opening left in memory.
      ["fsfs-cache-namespace", randomHex(8)],
      ["fsfs-cache-fulltexts", "0"],
      ["no-flush-to-disk", flushes ? "0" : "1"],
    ]);
    const config = makeHash(pool, settings, poolString);
    return new FsRepository(
      output((out) => open(out, poolString(pool, folder), config, pool, pool)),
      pool,
    );
  }

  /** What `work` writes is flushed to disk only with `flushes`. */
  static use<T>(folder: Bytes, work: (repository: FsRepository) => T, { flushes = false } = {}): T {
    return withPool((pool) => work(FsRepository.open(folder, pool, flushes)));
  }

  private call<T>(work: (pool: Pool) => T): T {
    return withPool(work, this.pool);
  }

  head(): number {
    const revision: [number] = [0];
    this.call((pool) => youngest(revision, this.fs, pool));
    return revision[0];
  }

  uuid(): Bytes {
    return this.call((pool) => readCString(output((out) => getUuid(this.fs, out, pool))));
  }

  setUuid(uuid: Bytes): void {
    this.call((pool) => setUuid(this.fs, poolString(pool, uuid), pool));
  }

  at<T>(revision: number, work: (tree: FsTree) => T): T {
    return this.call((pool) =>
      work(new FsTree(output((out) => revisionRoot(out, this.fs, revision, pool)))),
    );
  }

  /** Commits the next revision, even if `work` changes nothing. */
  commit(work: (tree: FsTree) => void): void {
    this.call((pool) => {
      const transaction = output((out) => beginTransaction(out, this.fs, this.head(), 0, pool));
      work(new FsTree(output((out) => transactionRoot(out, transaction, pool))));
      commitTransaction(null, [0], transaction, pool);
    });
  }

  revisionProperties(revision: number): Properties {
    return this.call((pool) => {
      const hash = output((out) => revisionProperties(out, this.fs, revision, 1, pool, pool));
      return readHash(hash, readSvnString);
    });
  }

  setRevisionProperties(revision: number, properties: Properties): void {
    for (const [name, value] of changesBetween(this.revisionProperties(revision), properties)) {
      this.call((pool) => {
        const text = value === null ? null : svnString(pool, value);
        changeRevisionProperty(this.fs, revision, poolString(pool, name), null, text, pool);
      });
    }
  }

  /** Reads every byte of the revisions from `first` on, and throws at any damage. */
  verify(first: number): void {
    const head = this.head();
    if (first > head) return;
    this.call((pool) =>
      verify(this.repos, first, head, 0, 0, null, null, null, null, ...cancellation(), pool),
    );
  }

  /**
   * Dumps revisions 0 to `last` with full texts, not deltas, so that every dump tool can read it.
   */
  dump(last: number, sink: Sink): void {
    this.call((pool) =>
      sinks.during(sink, (baton) => {
        const to = writeStream(baton, pool);
        dump(this.repos, to, 0, last, 0, 0, 1, 1, null, null, null, null, ...cancellation(), pool);
      }),
    );
  }

  /** Loads a dump. An empty repository takes over the dump's UUID. */
  loadStandardInput(): void {
    this.call((pool) =>
      withDumpInput(pool, (from) =>
        load(this.repos, from, -1, -1, 0, null, 0, 0, 0, 0, 0, null, null, ...cancellation(), pool),
      ),
    );
  }

  /** Runs `work` while no program at all can write to the repository. */
  frozen(work: () => void): void {
    this.call((pool) =>
      frozenWork.during(work, (baton) => freeze(this.fs, onFrozen(), baton, pool)),
    );
  }
}
