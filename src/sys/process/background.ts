/** For a process that works for another one, with nobody to ask. */
import { unless } from "../../model/errors.ts";
import { bind, libc } from "../ffi.ts";
import { openFile } from "../filesystem/files.ts";

const ioctl = bind<[number, number], number>(libc, "int ioctl(int, unsigned long)");
const prctl = bind<[number, number], number>(libc, "int prctl(int, unsigned long)");

const TIOCNOTTY = 0x5422;
const PR_SET_PDEATHSIG = 1;
const SIGTERM = 15;

/** From now on, neither this process nor its children can prompt at /dev/tty. */
export function leaveTerminal(): void {
  const none = ["ENXIO", "ENOENT", "EACCES", "EPERM", "ENODEV", "EIO"];
  unless(none, () => openFile("/dev/tty", "r"))?.use(({ fd }) => ioctl(fd, TIOCNOTTY));
}

export function endWithParent(): void {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
}
