/** Compresses with the liblz4 that libsvn itself uses. */
import { lazy } from "../../model/lazy.ts";
import { bind, library, type Pointer } from "../ffi.ts";

const lz4 = library(() => ["liblz4.so.1"]);

/** The address of the function that compresses, for native code. */
export const compressor = lazy(() => lz4().symbol("LZ4_compress_default") as Pointer);

const compress = bind<[Buffer, Buffer, number, number], number>(
  lz4,
  "int LZ4_compress_default(void*, void*, int, int)",
);

/** Returns the data as one LZ4 block in `scratch`, or undefined if that is not shorter. */
export function compressIfShorter(data: Buffer, scratch: Buffer): Buffer | undefined {
  const length = compress(data, scratch, data.length, Math.min(data.length - 1, scratch.length));
  return length > 0 ? scratch.subarray(0, length) : undefined;
}
