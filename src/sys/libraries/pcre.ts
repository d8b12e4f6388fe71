import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { bind, cString, library, type Pointer } from "../ffi.ts";

const pcre = library(() => ["libpcre2-8.so.0"]);
const compile = bind<[Buffer, number, number, [number], [number], null], Pointer | null>(
  pcre,
  "void* pcre2_compile_8(void*, size_t, uint32_t, _Out_ int*, _Out_ size_t*, void*)",
);
const createData = bind<[number, null], Pointer>(
  pcre,
  "void* pcre2_match_data_create_8(int, void*)",
);
const match = bind<[Pointer, Buffer, number, number, number, Pointer, null], number>(
  pcre,
  "int pcre2_match_8(void*, void*, size_t, size_t, uint32_t, void*, void*)",
);
const errorMessage = bind<[number, Buffer, number], number>(
  pcre,
  "int pcre2_get_error_message_8(int, void*, size_t)",
);

const CASELESS = 0x8;
const DOLLAR_ENDONLY = 0x10;
const DOTALL = 0x20;
const ANCHORED = 0x80000000;
const NO_MATCH = -1;

function describe(code: number): Bytes {
  const text = Buffer.alloc(256);
  return text.toString("latin1", 0, Math.max(errorMessage(code, text, text.length), 0));
}

/** Compiles a test. PCRE's match limit bounds its running time. */
export function compilePcre(
  source: Bytes,
  ignoreCase: boolean,
  where: "at the start" | "anywhere" = "at the start",
): (subject: Bytes) => boolean {
  const [error, offset]: [[number], [number]] = [[0], [0]];
  const anchor = where === "anywhere" ? 0 : ANCHORED;
  const options = anchor + DOTALL + DOLLAR_ENDONLY + (ignoreCase ? CASELESS : 0);
  const code = compile(cString(source), source.length, options, error, offset, null);
  if (code === null) throw new FsvsError(`${describe(error[0])} at offset ${offset[0]}`);
  const data = createData(1, null);
  return (subject) => {
    const result = match(code, cString(subject), subject.length, 0, 0, data, null);
    if (result >= NO_MATCH) return result !== NO_MATCH;
    throw new FsvsError(
      `cannot match ${subject.slice(0, 200)} against the expression "${source}": ${describe(result)}`,
      "simplify the expression",
    );
  };
}
