import { copyFrom, koffi, type Pointer } from "../sys/ffi.ts";
import { CHUNK_BYTES, type Sink } from "../sys/filesystem/file.ts";
import { Batons, callback, plain } from "./library.ts";
import type { Pool } from "./pool.ts";

const create = plain<[number, Pool], Pointer>("void* svn_stream_create(intptr_t, void*)");
const setWrite = plain<[Pointer, Pointer], undefined>("void svn_stream_set_write(void*, void*)");

export const sinks = new Batons<Sink>();

const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);

const write = callback<[number, Pointer, Pointer]>(
  "intptr_t, void*, void*",
  (baton, data, length) =>
    sinks.get(baton)(copyFrom(data, koffi().decode(length, "size_t") as number, chunk)),
);

/** Creates an `svn_stream_t` that writes to the sink registered under `baton` in `sinks`. */
export function writeStream(baton: number, pool: Pool): Pointer {
  const stream = create(baton, pool);
  setWrite(stream, write());
  return stream;
}
