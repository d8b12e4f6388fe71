import { FsvsError } from "./errors.ts";
import { dotted, type Path } from "./path.ts";

/** The deepest allowed nesting of directories. It is mirrored in native/fsvs.h. */
export const MAX_DEPTH = 500;
export const MAX_NAME_BYTES = 255;
export const MAX_PROPERTY_BYTES = 1 << 20;
export const MAX_PATTERN_BYTES = 4096;
/** This limits standard input and log message files. A dump is streamed, so it has no limit. */
export const MAX_INPUT_BYTES = 16 << 20;
/** This limits the lists of patterns and URLs that are read from standard input. */
export const MAX_LIST_LINES = 100_000;
/** The list of copies gets a higher limit, because each copy takes three lines. */
export const MAX_COPY_LIST_LINES = 600_000;
export const MAX_LIST_LINE_BYTES = 65536;
/** This limits the text that represents a link or a device in the repository. */
export const MAX_SPECIAL_BYTES = 16384;

export function checkDepth(path: Path): void {
  if (path.length < 2 * MAX_DEPTH || path.split("/").length <= MAX_DEPTH) return;
  throw new FsvsError(
    `${dotted(path.slice(0, 60))}... is nested more than ${MAX_DEPTH} directories deep`,
    "ignore that directory, or flatten it",
  );
}

export function checkPropertySize(name: string, bytes: number, path: Path): void {
  if (bytes <= MAX_PROPERTY_BYTES) return;
  throw new FsvsError(
    `property ${name} of ${dotted(path)} is larger than the limit of ${MAX_PROPERTY_BYTES} bytes`,
  );
}
