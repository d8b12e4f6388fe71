import { byteFromHex, hexByte, type Bytes } from "../model/text/bytes.ts";
import { cString, readCString, type Pointer } from "../sys/ffi.ts";
import { plain } from "./library.ts";
import { withPool, type Pool } from "./pool.ts";

const canonicalize = plain<[Buffer, Pool], Pointer>("void* svn_uri_canonicalize(void*, void*)");

/** Every URL must go through this, because libsvn aborts on one that is not canonical. */
export const canonicalUrl = (url: Bytes): Bytes =>
  withPool((pool) => readCString(canonicalize(cString(url), pool)));

export const encodeUrlPath = (path: Bytes): Bytes =>
  path.replace(/[^\w!$&'()*+,./:=@~-]/g, (byte) => `%${hexByte(byte).toUpperCase()}`);

export const decodeUrlPath = (path: Bytes): Bytes =>
  path.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => byteFromHex(hex));

export const isLocalUrl = (url: Bytes): boolean => /^file:/i.test(url);
