/** Names the package that provides a missing library on this distribution. */
import { existsSync, readFileSync } from "node:fs";

const FAMILIES = ["debian", "fedora", "arch", "suse"] as const;
type Family = (typeof FAMILIES)[number];

/** Each key is the start of a library's file name. */
const PACKAGES: Readonly<Record<string, Record<Family, string>>> = {
  "libmd.so": { debian: "libmd0", fedora: "libmd", arch: "libmd", suse: "libmd0" },
  "libxxhash.so": {
    debian: "libxxhash0",
    fedora: "xxhash-libs",
    arch: "xxhash",
    suse: "libxxhash0",
  },
  "libpcre2-8.so": { debian: "libpcre2-8-0", fedora: "pcre2", arch: "pcre2", suse: "libpcre2-8-0" },
  "libgdbm.so": { debian: "libgdbm6", fedora: "gdbm-libs", arch: "gdbm", suse: "libgdbm6" },
  libsvn_: { debian: "libsvn1", fedora: "subversion-libs", arch: "subversion", suse: "subversion" },
};

/** Maps IDs in os-release to their family, for distributions whose ID_LIKE may not name it. */
const RELATIVES: Readonly<Record<string, Family>> = { ubuntu: "debian", rhel: "fedora" };

function readOsRelease(): string {
  const file = ["/etc/os-release", "/usr/lib/os-release"].find((name) => existsSync(name));
  try {
    return file === undefined ? "" : readFileSync(file, "latin1");
  } catch {
    // Ignore this failure: the missing library is the error to report.
    return "";
  }
}

function familyOf(osRelease: string): Family | undefined {
  const ids = [...osRelease.matchAll(/^ID(?:_LIKE)?=(.*)$/gm)]
    .flatMap(([, value = ""]) => value.split(/["' ]+/))
    .map((id) => RELATIVES[id] ?? id);
  return FAMILIES.find((family) => ids.includes(family));
}

/** Says what to install for the library named in `text`, if it is one that we use. */
export function installAdvice(text: string, osRelease = readOsRelease()): string | undefined {
  const [file, packages] = Object.entries(PACKAGES).find(([name]) => text.includes(name)) ?? [];
  if (!packages) return undefined;
  const family = familyOf(osRelease);
  return family
    ? `install the package ${packages[family]}`
    : `install the package that has ${file}* (on Debian, ${packages.debian})`;
}
