/**
 * Feeds standard input to libsvn's dump parser, and rejects a dump that is cut off in the middle of
 * its headers, which the parser would accept.
 */
import { fromBuffer, toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { bind, cString, koffi, libc, type Pointer } from "../../sys/ffi.ts";
import { CHUNK_BYTES } from "../../sys/filesystem/file.ts";
import { readInto, STDIN } from "../../sys/process/streams.ts";
import { Batons, callback, plain } from "../library.ts";
import type { Pool } from "../pool.ts";

const create = plain<[number, Pool], Pointer>("void* svn_stream_create(intptr_t, void*)");
const setRead = plain<[Pointer, null, Pointer], undefined>(
  "void svn_stream_set_read2(void*, void*, void*)",
);
const setReadLine = plain<[Pointer, Pointer], undefined>(
  "void svn_stream_set_readline(void*, void*)",
);
const stringBuffer = plain<[Buffer, number, Pool], Pointer>(
  "void* svn_stringbuf_ncreate(void*, size_t, void*)",
);
const memcpy = bind<[Pointer, Buffer, number], undefined>(
  libc,
  "void memcpy(void*, void*, size_t)",
);

const MAX_LINE_BYTES = 10 * CHUNK_BYTES;

class DumpInput {
  private pending: Bytes = "";
  private inHeaders = false;

  read(length: number): Bytes {
    this.fill(() => this.pending.length >= length);
    const text = this.pending.slice(0, length);
    this.pending = this.pending.slice(length);
    return text;
  }

  private fill(enough: () => boolean): void {
    readInto(STDIN, (chunk) => (this.pending += fromBuffer(chunk)), enough);
  }

  /** Returns undefined at the end of the input. */
  line(): Bytes | undefined {
    this.fill(() => this.pending.includes("\n") || this.pending.length > MAX_LINE_BYTES);
    const end = this.pending.indexOf("\n");
    if (end < 0 && (this.inHeaders || this.pending !== ""))
      throw new FsvsError("it is cut off, or no dump at all");
    if (end < 0) return undefined;
    const line = this.read(end + 1).slice(0, -1);
    this.inHeaders = /^[\w-]+: /.test(line);
    return line;
  }
}

const inputs = new Batons<DumpInput>();

const read = callback<[number, Pointer, Pointer]>("intptr_t, void*, void*", (baton, to, length) => {
  const data = toBuffer(inputs.get(baton).read(koffi().decode(length, "size_t") as number));
  memcpy(to, data, data.length);
  koffi().encode(length, "size_t", data.length);
});

const readLine = callback<[number, Pointer, unknown, Pointer, Pool]>(
  "intptr_t, void*, void*, void*, void*",
  (baton, result, _lineEnd, atEnd, pool) => {
    const line = inputs.get(baton).line();
    const text = line ?? "";
    koffi().encode(result, "void*", stringBuffer(cString(text), text.length, pool));
    koffi().encode(atEnd, "int", Number(line === undefined));
  },
);

export function withDumpInput(pool: Pool, work: (stream: Pointer) => void): void {
  inputs.during(new DumpInput(), (baton) => {
    const stream = create(baton, pool);
    setRead(stream, null, read());
    setReadLine(stream, readLine());
    work(stream);
  });
}
