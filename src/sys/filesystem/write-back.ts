import type { Bytes } from "../../model/text/bytes.ts";
import { checked } from "../errno.ts";
import { bind, libc } from "../ffi.ts";
import { openFile } from "./files.ts";

const syncRange = bind<[number, number, number, number], number>(
  libc,
  "int sync_file_range(int, int64_t, int64_t, unsigned int)",
);

const STEP_BYTES = 4 << 20;
const WRITE_AND_WAIT = 7;
const SIGN_OF_LIFE_BYTES = 8192;

/**
 * Flushes a file in steps, and reads a little after each. So a large file on a slow disk does not
 * look to `Activity` like a disk that hangs.
 */
export function flushInSteps(location: Bytes): void {
  openFile(location, "r").use((file) => {
    const size = Number(file.stat().size);
    for (let at = 0; at + STEP_BYTES < size; at += STEP_BYTES) {
      checked(syncRange(file.fd, at, STEP_BYTES, WRITE_AND_WAIT), "write", location);
      file.readAt(at, SIGN_OF_LIFE_BYTES);
    }
    file.flush();
    file.readAt(0, SIGN_OF_LIFE_BYTES);
  });
}
