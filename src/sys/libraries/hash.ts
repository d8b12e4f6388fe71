import { toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { bind, native } from "../ffi.ts";

const init = bind<[Buffer], undefined>(native, "void MD5Init(void*)");
const update = bind<[Buffer, Buffer, number], undefined>(
  native,
  "void MD5Update(void*, void*, size_t)",
);
const final = bind<[Buffer, Buffer], undefined>(native, "void MD5Final(void*, void*)");
const xxh3 = bind<[Buffer, number, bigint], number | bigint>(
  native,
  "uint64_t XXH3_64bits_withSeed(void*, size_t, uint64_t)",
);
const zero = bind<[Buffer, number], boolean>(native, "bool fsvs_is_zero(void*, size_t)");

export class Md5 {
  private readonly context = Buffer.allocUnsafe(128);

  constructor() {
    init(this.context);
  }

  update(data: Buffer): this {
    update(this.context, data, data.length);
    return this;
  }

  hex(): string {
    const digest = Buffer.allocUnsafe(16);
    final(digest, this.context);
    return digest.toString("hex");
  }
}

export const md5Of = (bytes: Bytes): string => new Md5().update(toBuffer(bytes)).hex();

/** A fast checksum that detects accidental damage. It does not protect against tampering. */
export const checksum = (...parts: readonly Buffer[]): bigint =>
  parts.reduce((seed, part) => BigInt(xxh3(part, part.length, seed)), 0n);

export const isAllZero = (data: Buffer): boolean => zero(data, data.length);
