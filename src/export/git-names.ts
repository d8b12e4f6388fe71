/** Recognises the entries that git refuses to check out, or that `git fsck` calls errors. */
import type { Bytes } from "../model/text/bytes.ts";
import type { Kind } from "../model/metadata.ts";
import { nameOf, type Path } from "../model/path.ts";

/** git opens a file by its whole path, and Linux accepts no path longer than this. */
const MAX_PATH_BYTES = 4095;

/** The characters that HFS+ ignores in a name, in UTF-8. */
const IGNORED_BY_HFS = /\xe2\x80[\x8c-\x8f\xaa-\xae]|\xe2\x81[\xaa-\xaf]|\xef\xbb\xbf/g;

/** NTFS hashes short names into 8 characters: a prefix of the hash, "~" and a number. */
const hashedNames = (hash: string): string[] =>
  Array.from({ length: 7 }, (_, kept) => `${hash.slice(0, kept)}~[1-9]\\d{${6 - kept}}`);

/**
 * Returns a test for every spelling that NTFS or HFS+ treats as `.NAME`. git rejects these on all
 * systems.
 */
function spellingsOf(
  name: string,
  shortNames: readonly string[],
  end: string,
): (given: Bytes) => boolean {
  const ntfs = new RegExp(`(^|\\\\)(\\.${name}|${shortNames.join("|")})[. ]*(${end}|$)`, "i");
  return (given) =>
    ntfs.test(given) || given.replace(IGNORED_BY_HFS, "").toLowerCase() === `.${name}`;
}

const isGitFolder = spellingsOf("git", ["git~1"], "[:\\\\]");
const isModuleList = spellingsOf("gitmodules", ["gitmod~[1-4]", ...hashedNames("gi7eba")], ":");
const isAttributeList = spellingsOf(
  "gitattributes",
  ["gitatt~[1-4]", ...hashedNames("gi7d29")],
  ":",
);

/** Returns why git refuses this entry, if it does. Its parent directories are not checked. */
export function gitRefusal(path: Path, kind: Kind): string | undefined {
  const name = nameOf(path);
  if (isGitFolder(name)) return "git keeps that name for itself";
  if ((kind !== "file" && isModuleList(name)) || (kind === "directory" && isAttributeList(name)))
    return "git allows that name only for a file";
  return path.length > MAX_PATH_BYTES ? "git cannot check out so long a path" : undefined;
}
