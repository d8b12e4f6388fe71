import { lazy } from "../model/lazy.ts";
import { koffi, type Pointer } from "../sys/ffi.ts";
import { CHUNK_BYTES } from "../sys/filesystem/file.ts";
import { indirectCall } from "./library.ts";
import { allocate, createPool } from "./pool.ts";
import { structType, type Struct, type StructName } from "./structs.ts";

const COPY_FROM_SOURCE = 0;
const NEW_DATA = 2;

const handle = indirectCall<[Pointer | null, Pointer | null]>("void*, void*");

/**
 * One window is reused for every chunk, which is safe since no handler keeps it after returning.
 */
const shared = lazy(() => {
  const pool = createPool();
  const data = allocate(pool, CHUNK_BYTES);
  return {
    window: allocate(pool, 64),
    operation: allocate(pool, 32),
    text: allocate(pool, 16),
    data,
    view: Buffer.from(koffi().view(data, CHUNK_BYTES)),
  };
});

function fill<N extends StructName>(name: N, address: Pointer, fields: Struct<N>): void {
  koffi().encode(address, structType(name), fields);
}

/**
 * Sends a file's text as delta windows. Window n always refers to block n of the old text, because
 * a server reads the old text only forwards and cannot skip.
 */
export class DeltaSender {
  private readonly handler: Pointer | null;
  private readonly baton: Pointer | null;
  private readonly sourceSize: number;
  private sourceOffset = 0;

  /** `sourceSize` is the length of the old text, or 0 if none of it is reused. */
  constructor(handler: Pointer | null, baton: Pointer | null, sourceSize: number) {
    this.handler = handler;
    this.baton = baton;
    this.sourceSize = sourceSize;
  }

  private send(action: number, length: number, newLength: number): void {
    const { window, operation, text, data } = shared();
    const sourceLength = Math.min(CHUNK_BYTES, this.sourceSize - this.sourceOffset);
    fill("svn_txdelta_op_t", operation, { action_code: action, offset: 0, length });
    fill("svn_string_t", text, { data, len: newLength });
    fill("svn_txdelta_window_t", window, {
      sview_offset: this.sourceOffset,
      sview_len: sourceLength,
      tview_len: length,
      num_ops: 1,
      src_ops: action === COPY_FROM_SOURCE ? 1 : 0,
      ops: operation,
      new_data: text,
    });
    this.sourceOffset += sourceLength;
    handle(this.handler, window, this.baton);
  }

  write(chunk: Buffer): void {
    for (let at = 0; at < chunk.length; at += CHUNK_BYTES) {
      const length = chunk.copy(shared().view, 0, at, at + CHUNK_BYTES);
      this.send(NEW_DATA, length, length);
    }
  }

  /** Tells the server that the next block is the same as in the old text. */
  keep(length: number): void {
    this.send(COPY_FROM_SOURCE, length, 0);
  }

  end(): void {
    handle(this.handler, null, this.baton);
  }
}
