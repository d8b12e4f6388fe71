/** Asks the package managers what they have installed, and whether one is running. */
import { fromBuffer, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { Filter } from "../../sys/process/child.ts";
import { isWriteLocked } from "../../sys/process/record-lock.ts";
import { isPacmanAtWork } from "./pacman-lock.ts";

const QUERY_SECONDS = 20;

/** These commands print one line per package: its name, its version, and for dpkg its state. */
const QUERIES = {
  apt: (root: Bytes) => [
    "dpkg-query",
    ...(root ? [`--admindir=${root}/var/lib/dpkg`] : []),
    "--show",
    "--showformat=${binary:Package} ${Version} ${db:Status-Status}\\n",
  ],
  dnf: (root: Bytes) => [
    "rpm",
    ...(root ? [`--root=${root}`] : []),
    "--query",
    "--all",
    "--queryformat=%{NAME}.%{ARCH} %{EVR}\\n",
  ],
  pacman: (root: Bytes) => [
    "pacman",
    ...(root ? ["--config=/dev/null", `--dbpath=${root}/var/lib/pacman`] : []),
    "--query",
  ],
};

export type Manager = keyof typeof QUERIES;

export function managerNamed(name: Bytes): Manager {
  if (Object.hasOwn(QUERIES, name)) return name as Manager;
  throw new FsvsError(
    `"${name}" is not a package manager that fsvs knows`,
    `use one of: ${Object.keys(QUERIES).join(", ")}`,
  );
}

export function installedPackages(manager: Manager, softroot: Bytes): Bytes {
  const argv = QUERIES[manager](softroot);
  let listing = "";
  const query = Filter.start({ argv, seconds: QUERY_SECONDS }, (chunk) => {
    listing += fromBuffer(chunk);
  });
  const code = query.finish();
  // pacman exits with 1 if nothing is installed.
  if (code === 0 || (manager === "pacman" && code === 1 && listing === "")) return listing;
  throw new FsvsError(`${argv[0]} failed with exit code ${code}`);
}

const LOCKED_FILES = [
  "/var/lib/dpkg/lock-frontend",
  "/var/lib/dpkg/lock",
  "/var/lib/rpm/.rpm.lock",
  "/usr/lib/sysimage/rpm/.rpm.lock",
];

/** Checks the managers' own locks, so a run without our hook is seen and a crashed one is not. */
export const isPackageRunActive = (softroot: Bytes): boolean =>
  isPacmanAtWork(softroot) || LOCKED_FILES.some((file) => isWriteLocked(softroot + file));
