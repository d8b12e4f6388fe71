/** The little of SQLite that is needed for a table of texts and numbers. */
import { FsvsError } from "../../model/errors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { bind, cString, library, type Pointer, readCString } from "../ffi.ts";

type Handle = Pointer | null;

const sqlite = library(() => ["libsqlite3.so.0"]);
const open = bind<[Buffer, [Handle], number, null], number>(
  sqlite,
  "int sqlite3_open_v2(void*, _Out_ void**, int, void*)",
);
const close = bind<[Handle], number>(sqlite, "int sqlite3_close(void*)");
const setBusyTimeout = bind<[Handle, number], number>(
  sqlite,
  "int sqlite3_busy_timeout(void*, int)",
);
const errorMessage = bind<[Handle], Pointer>(sqlite, "void* sqlite3_errmsg(void*)");
const prepare = bind<[Handle, string, -1, [Handle], null], number>(
  sqlite,
  "int sqlite3_prepare_v2(void*, const char*, int, _Out_ void**, void*)",
);
const bindText = bind<[Handle, number, string, -1, number], number>(
  sqlite,
  "int sqlite3_bind_text(void*, int, const char*, int, intptr_t)",
);
const bindNumber = bind<[Handle, number, number], number>(
  sqlite,
  "int sqlite3_bind_int64(void*, int, int64_t)",
);
const step = bind<[Handle], number>(sqlite, "int sqlite3_step(void*)");
const reset = bind<[Handle], number>(sqlite, "int sqlite3_reset(void*)");
const finalize = bind<[Handle], number>(sqlite, "int sqlite3_finalize(void*)");
const columnCount = bind<[Handle], number>(sqlite, "int sqlite3_column_count(void*)");
const column = bind<[Handle, number], number | bigint>(
  sqlite,
  "int64_t sqlite3_column_int64(void*, int)",
);

const Result = { ok: 0, row: 100, done: 101 } as const;
const OPEN_READ_WRITE = 2;
/** Makes SQLite copy a bound text. */
const TRANSIENT = -1;
const BUSY_MILLISECONDS = 10_000;

export class Database {
  private readonly handle: Handle;
  private readonly location: Bytes;
  private readonly statements = new Map<string, Handle>();

  private constructor(handle: Handle, location: Bytes) {
    this.handle = handle;
    this.location = location;
  }

  /** The file must exist, but may be empty. */
  static open(location: Bytes): Database {
    const handle: [Handle] = [null];
    const result = open(cString(location), handle, OPEN_READ_WRITE, null);
    const database = new Database(handle[0], location);
    try {
      database.expect(result, Result.ok);
    } catch (error) {
      database.close();
      throw error;
    }
    setBusyTimeout(handle[0], BUSY_MILLISECONDS);
    return database;
  }

  /** An unfinished transaction is rolled back. */
  close(): void {
    for (const statement of this.statements.values()) finalize(statement);
    close(this.handle);
  }

  private expect(result: number, wanted: number): void {
    if (result !== wanted)
      throw new FsvsError(`cannot use ${this.location}: ${readCString(errorMessage(this.handle))}`);
  }

  private statement(sql: string): Handle {
    const statement: [Handle] = [this.statements.get(sql) ?? null];
    if (statement[0] === null) {
      this.expect(prepare(this.handle, sql, -1, statement, null), Result.ok);
      this.statements.set(sql, statement[0]);
    }
    return statement[0];
  }

  /** Runs one statement. Returns its first row as numbers, if it has one. */
  run(sql: string, ...values: readonly (string | number)[]): number[] | undefined {
    const statement = this.statement(sql);
    try {
      values.forEach((value, index) => {
        const result =
          typeof value === "string"
            ? bindText(statement, index + 1, value, -1, TRANSIENT)
            : bindNumber(statement, index + 1, value);
        this.expect(result, Result.ok);
      });
      const result = step(statement);
      if (result === Result.done) return undefined;
      this.expect(result, Result.row);
      return Array.from({ length: columnCount(statement) }, (_, at) =>
        Number(column(statement, at)),
      );
    } finally {
      reset(statement);
    }
  }
}
