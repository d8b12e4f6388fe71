import { readFileSync } from "node:fs";
import { encodeUtf8, isAscii, splitOnce, type Bytes } from "../../model/text/bytes.ts";
import { lazy } from "../../model/lazy.ts";
import { checked } from "../errno.ts";
import { bind, libc } from "../ffi.ts";

const gethostname = bind<[Buffer, number], number>(libc, "int gethostname(void*, size_t)");
const getrandom = bind<[Buffer, number, number], number>(libc, "int getrandom(void*, size_t, int)");
const exit = bind<[number], undefined>(libc, "void _exit(int)");
const isatty = bind<[number], number>(libc, "int isatty(int)");
const affinity = bind<[number, number, Buffer], number>(
  libc,
  "int sched_getaffinity(int, size_t, void*)",
);

/**
 * Reads the raw bytes from /proc if Node could not decode them as UTF-8. Returns undefined if that
 * is not needed, or if /proc is missing.
 */
function rawFromProc(decoded: readonly string[], file: string): Bytes[] | undefined {
  if (decoded.every((text) => isAscii(text) || !text.includes("\ufffd"))) return undefined;
  try {
    return readFileSync(`/proc/self/${file}`, "latin1").split("\0").slice(0, -1);
  } catch {
    return undefined;
  }
}

export function commandLine(): Bytes[] {
  const words = process.argv.slice(2);
  return rawFromProc(words, "cmdline")?.slice(-words.length) ?? words.map(encodeUtf8);
}

const variables = lazy((): Map<Bytes, Bytes> => {
  const pairs = Object.entries(process.env).map(([name, value]) => `${name}=${value}`);
  return new Map(
    (rawFromProc(pairs, "environ") ?? pairs.map(encodeUtf8)).map((pair) => {
      const [name, value = ""] = splitOnce(pair, "=");
      return [name, value];
    }),
  );
});

export const environment = (): ReadonlyMap<Bytes, Bytes> => variables();

/** The value of a variable; an empty one counts as unset. */
export const variable = (name: string): Bytes | undefined => variables().get(name) || undefined;

/** Hides a variable from all child processes, including those that libsvn starts. */
export function removeVariable(name: string): void {
  variables().delete(name);
  Reflect.deleteProperty(process.env, name);
}

/** Overwrites the arguments that `ps` shows. */
export function hideCommandLine(): void {
  process.title = "fsvs";
}

/** All our writes are synchronous, so Node's orderly shutdown would only cost time. */
export function exitAtOnce(code: number): never {
  for (;;) exit(code);
}

export function hostName(): Bytes {
  const name = Buffer.alloc(256);
  checked(gethostname(name, name.length - 1), "read", "the host name");
  return name.toString("latin1", 0, name.indexOf(0));
}

export function randomHex(bytes: number): string {
  const random = Buffer.alloc(bytes);
  checked(getrandom(random, bytes, 0), "get", "random bytes");
  return random.toString("hex");
}

export const isTerminal = (fd: number): boolean => isatty(fd) === 1;

export const userId = lazy((): number => process.geteuid?.() ?? 0);

export const groupId = lazy((): number => process.getegid?.() ?? 0);

const ownGroups = lazy(() => [groupId(), ...(process.getgroups?.() ?? [])]);

export const isOwnGroup = (gid: number): boolean => ownGroups().includes(gid);

export const usableCores = lazy((): number => {
  const mask = Buffer.alloc(128);
  if (affinity(0, mask.length, mask) !== 0) return 1;
  return mask.reduce((sum, byte) => sum + byte.toString(2).replaceAll("0", "").length, 0);
});
