/** Compresses with the liblz4 that libsvn itself uses. */
import { bind, library } from "../ffi.ts";

const compress = bind<[Buffer, Buffer, number, number], number>(
  library(() => ["liblz4.so.1"]),
  "int LZ4_compress_default(void*, void*, int, int)",
);

/** Returns the data as one LZ4 block in `scratch`, or undefined if that is not shorter. */
export function compressIfShorter(data: Buffer, scratch: Buffer): Buffer | undefined {
  const length = compress(data, scratch, data.length, Math.min(data.length - 1, scratch.length));
  return length > 0 ? scratch.subarray(0, length) : undefined;
}
