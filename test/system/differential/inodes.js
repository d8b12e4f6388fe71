// FSVS 1.2 works in the order of the inodes, and crashes in some orders. A disk reuses the numbers
// that other tests have just freed, while a tmpfs counts up, so that each run is like the last.
import * as fs from "node:fs";
import { tmpdir } from "node:os";

const IN_MEMORY = "/dev/shm";

/** The scripts need to run programs there. */
function isUsable() {
  const mounts = fs.readFileSync("/proc/self/mounts", "utf8").split("\n");
  const [, , type, options] =
    mounts.findLast((line) => line.includes(` ${IN_MEMORY} `))?.split(" ") ?? [];
  return type === "tmpfs" && options.startsWith("rw") && !options.includes("noexec");
}

export const orderlyFolder = () => (isUsable() ? IN_MEMORY : tmpdir());
