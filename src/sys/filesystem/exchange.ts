import type { Bytes } from "../../model/text/bytes.ts";
import { checked } from "../errno.ts";
import { bind, cString, libc } from "../ffi.ts";

const renameat2 = bind<[number, Buffer, number, Buffer, number], number>(
  libc,
  "int renameat2(int, void*, int, void*, int)",
);

const AT_FDCWD = -100;
const RENAME_EXCHANGE = 2;

/** Swaps two entries atomically. NFS and some other filesystems fail with EINVAL. */
export function exchange(one: Bytes, other: Bytes): void {
  const result = renameat2(AT_FDCWD, cString(one), AT_FDCWD, cString(other), RENAME_EXCHANGE);
  checked(result, "exchange", `${one} and ${other}`);
}
