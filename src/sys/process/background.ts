/** For a process that works for another one, with nobody to ask. */
import { unless } from "../../model/errors.ts";
import { bind, libc } from "../ffi.ts";
import type { OpenFile } from "../filesystem/file.ts";
import { openFile } from "../filesystem/files.ts";

const ioctl = bind<[number, number], number>(libc, "int ioctl(int, unsigned long)");
const prctl = bind<[number, number], number>(libc, "int prctl(int, unsigned long)");

const TIOCNOTTY = 0x5422;
const PR_SET_PDEATHSIG = 1;
const SIGTERM = 15;

const openTerminal = (): OpenFile | undefined =>
  unless(["ENXIO", "ENOENT", "EACCES", "EPERM", "ENODEV", "EIO"], () => openFile("/dev/tty", "r"));

/** Whether a child would prompt at /dev/tty, and not at its standard input. */
export const hasTerminal = (): boolean => openTerminal()?.use(() => true) ?? false;

/** Keeps this process and its children from prompting. It must not be its session's leader. */
export function leaveTerminal(): void {
  openTerminal()?.use(({ fd }) => ioctl(fd, TIOCNOTTY));
}

export function endWithParent(): void {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
}
