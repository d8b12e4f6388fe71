/** APR's memory pools, and the strings, arrays and hashes that live in them. */
import { toBuffer, type Bytes } from "../model/text/bytes.ts";
import { present } from "../model/errors.ts";
import type { Properties } from "../model/properties.ts";
import { cString, koffi, readBytes, readCString, type Pointer } from "../sys/ffi.ts";
import { plain, type Out } from "./library.ts";
import { readStruct } from "./structs.ts";

export type Pool = Pointer;

const create = plain<[Pool | null, null], Pool>("void* svn_pool_create_ex(void*, void*)");
const duplicate = plain<[Pool, Buffer], Pointer>("void* apr_pstrdup(void*, void*)");
const stringCreate = plain<[Buffer, number, Pool], Pointer>(
  "void* svn_string_ncreate(void*, size_t, void*)",
);
const arrayMake = plain<[Pool, number, number], Pointer>("void* apr_array_make(void*, int, int)");
const arrayPush = plain<[Pointer], Pointer>("void* apr_array_push(void*)");
const hashMake = plain<[Pool], Pointer>("void* apr_hash_make(void*)");
const hashSet = plain<[Pointer, Pointer, number, Pointer], undefined>(
  "void apr_hash_set(void*, void*, long, void*)",
);
const hashFirst = plain<[null, Pointer], Pointer | null>("void* apr_hash_first(void*, void*)");
const hashNext = plain<[Pointer], Pointer | null>("void* apr_hash_next(void*)");
const hashThis = plain<[Pointer, Out, null, Out], undefined>(
  "void apr_hash_this(void*, _Out_ void**, void*, _Out_ void**)",
);

export const createPool = (parent: Pool | null = null): Pool => create(parent, null);
export const destroyPool = plain<[Pool], undefined>("void apr_pool_destroy(void*)");
export const allocate = plain<[Pool, number], Pointer>("void* apr_palloc(void*, size_t)");

export function withPool<T>(work: (pool: Pool) => T, parent: Pool | null = null): T {
  const pool = createPool(parent);
  try {
    return work(pool);
  } finally {
    destroyPool(pool);
  }
}

/** Runs a call that returns one pointer through an argument. */
export function output(call: (out: Out) => void): Pointer {
  const out: Out = [null];
  call(out);
  return present(out[0], "result of libsvn");
}

/** Copies a string into the pool, because libsvn may keep any string that it is given. */
export const poolString = (pool: Pool, text: Bytes): Pointer => duplicate(pool, cString(text));

export const svnString = (pool: Pool, value: Bytes): Pointer =>
  stringCreate(toBuffer(value), value.length, pool);

export function readSvnString(address: Pointer): Bytes {
  const { data, len } = readStruct("svn_string_t", address);
  return readBytes(data, len);
}

export function stringArray(pool: Pool, strings: readonly Bytes[]): Pointer {
  const array = arrayMake(pool, strings.length, koffi().sizeof("void*"));
  for (const text of strings) koffi().encode(arrayPush(array), "void*", poolString(pool, text));
  return array;
}

export function makeHash(pool: Pool, items: Properties, valueOf = svnString): Pointer {
  const hash = hashMake(pool);
  for (const [key, value] of items) hashSet(hash, poolString(pool, key), -1, valueOf(pool, value));
  return hash;
}

export function readHash<T>(hash: Pointer | null, read: (value: Pointer) => T): Map<Bytes, T> {
  const items = new Map<Bytes, T>();
  for (let at = hash === null ? null : hashFirst(null, hash); at !== null; at = hashNext(at)) {
    const [key, value]: [Out, Out] = [[null], [null]];
    hashThis(at, key, null, value);
    if (value[0] !== null) items.set(readCString(key[0]), read(value[0]));
  }
  return items;
}
