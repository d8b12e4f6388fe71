/** Reads and extends db/rep-cache.db, by which FSFS stores equal contents once. */
import { unless } from "../../model/errors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { attributesOf } from "../../sys/filesystem/attributes.ts";
import { exists, openFile } from "../../sys/filesystem/files.ts";
import { Database } from "../../sys/libraries/sqlite.ts";
import { Doubt, doubting } from "./doubt.ts";

/** Where a content is stored. FSFS calls that a representation. */
export interface Place {
  readonly revision: number;
  readonly offset: number;
  readonly storedSize: number;
  readonly size: number;
}

/** Finds a content of an earlier revision by its SHA-1. */
export type FindStored = (sha1: string) => Place | undefined;

const SCHEMA_VERSION = 2;
const CREATE =
  "CREATE TABLE rep_cache (hash TEXT NOT NULL PRIMARY KEY, revision INTEGER NOT NULL, " +
  "offset INTEGER NOT NULL, size INTEGER NOT NULL, expanded_size INTEGER NOT NULL) WITHOUT ROWID";
const FIND = "SELECT revision, offset, size, expanded_size FROM rep_cache WHERE hash = ?";
const FIND_LATER = "SELECT revision FROM rep_cache WHERE revision > ? LIMIT 1";
const ADD =
  "INSERT OR IGNORE INTO rep_cache (hash, revision, offset, size, expanded_size) " +
  "VALUES (?, ?, ?, ?, ?)";

const hasTable = (database: Database): boolean => database.run("PRAGMA user_version")?.[0] !== 0;

/** Runs `work` with the contents of the revisions up to `head`. */
export function withStoredContents<T>(db: Bytes, head: number, work: (find: FindStored) => T): T {
  const location = `${db}/rep-cache.db`;
  if (!exists(location)) return work(() => undefined);
  const database = doubting(() => Database.open(location));
  try {
    const isEmpty = !doubting(() => hasTable(database));
    // Such a row comes from a restored backup. Once we had used its number, it would look right.
    if (!isEmpty && doubting(() => database.run(FIND_LATER, head)))
      throw new Doubt(`${location} names a revision that the repository does not have`);
    return work((sha1) => {
      const row = isEmpty ? undefined : doubting(() => database.run(FIND, sha1));
      if (!row) return undefined;
      const [revision = 0, offset = 0, storedSize = 0, size = 0] = row;
      return revision <= head ? { revision, offset, storedSize, size } : undefined;
    });
  } finally {
    database.close();
  }
}

/** Call this only once the revision is published: FSFS refuses a row that names a later one. */
export function recordContents(
  db: Bytes,
  mode: number,
  places: Iterable<[sha1: string, Place]>,
): void {
  const location = `${db}/rep-cache.db`;
  unless(["EEXIST"], () =>
    openFile(location, "wx").use((file) => attributesOf(file, location).chmod(mode)),
  );
  const database = Database.open(location);
  try {
    database.run("BEGIN IMMEDIATE");
    if (!hasTable(database)) {
      database.run(CREATE);
      database.run(`PRAGMA user_version = ${SCHEMA_VERSION}`);
    }
    for (const [sha1, { revision, offset, storedSize, size }] of places)
      database.run(ADD, sha1, revision, offset, storedSize, size);
    database.run("COMMIT");
  } finally {
    database.close();
  }
}
