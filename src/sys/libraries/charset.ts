import { isAscii, toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { bind, copyFrom, cString, free, koffi, libc, readCString, type Pointer } from "../ffi.ts";

const setlocale = bind<[number, string], Pointer | null>(libc, "void* setlocale(int, const char*)");
const newlocale = bind<[number, string, null], Pointer | null>(
  libc,
  "void* newlocale(int, const char*, void*)",
);
const langinfo = bind<[number, Pointer], Pointer>(libc, "void* nl_langinfo_l(int, void*)");
const iconvOpen = bind<[Buffer, Buffer], number | bigint>(
  libc,
  "intptr_t iconv_open(void*, void*)",
);
const iconv = bind<[number | bigint, [Pointer], [number], [Pointer], [number]], number>(
  libc,
  "long iconv(intptr_t, _Inout_ void**, _Inout_ size_t*, _Inout_ void**, _Inout_ size_t*)",
);
const calloc = bind<[number, number], Pointer>(libc, "void* calloc(size_t, size_t)");

const LC_CTYPE = 0;
const CODESET = 14;

export const UTF8 = "UTF-8";

/** The encoding of the caller's locale, or undefined if that locale is not installed. */
export function localeEncoding(): Bytes | undefined {
  const locale = newlocale(1 << LC_CTYPE, "", null);
  if (locale === null) return undefined;
  const codeset = readCString(langinfo(CODESET, locale));
  // The C locale says nothing about the names on disk, which today are UTF-8.
  return codeset === "ANSI_X3.4-1968" ? UTF8 : codeset;
}

/** Makes libsvn take local paths as UTF-8, whatever the caller's locale. */
export function useUtf8Locale(): void {
  setlocale(LC_CTYPE, "C.UTF-8");
}

/** Gives undefined for text that cannot be converted exactly. */
export type Converter = (text: Bytes) => Bytes | undefined;

export function converter(from: Bytes, to: Bytes): Converter {
  const handle = iconvOpen(cString(to), cString(from));
  if (handle === -1) throw new FsvsError(`this system cannot convert from ${from} to ${to}`);
  return (text) => {
    if (isAscii(text)) return text;
    const room = 4 * text.length;
    const input = calloc(1, text.length + room);
    const output = input + BigInt(text.length);
    toBuffer(text).copy(Buffer.from(koffi().view(input, text.length)));
    const left: [number] = [room];
    const inexact = iconv(handle, [input], [text.length], [output], left);
    const result = copyFrom(output, room - left[0]).toString("latin1");
    free(input);
    return inexact === 0 ? result : undefined;
  };
}
