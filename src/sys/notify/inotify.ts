/** Reports changes through inotify, which needs no privilege and does not say who made them. */
import { constants } from "node:fs";
import { FsvsError, hasCode } from "../../model/errors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { checked, systemError } from "../errno.ts";
import { bind, cString, libc } from "../ffi.ts";
import { type Directory, O_CLOEXEC } from "../filesystem/directory.ts";
import { textOf } from "../filesystem/files.ts";
import { readSome } from "../process/streams.ts";
import { Happened, type Notification, type Notifier } from "./notifier.ts";

const init = bind<[number], number>(libc, "int inotify_init1(int)");
const add = bind<[number, Buffer, number], number>(
  libc,
  "int inotify_add_watch(int, void*, uint32_t)",
);
const remove = bind<[number, number], number>(libc, "int inotify_rm_watch(int, int)");
const ioctl = bind<[number, number, Int32Array], number>(
  libc,
  "int ioctl(int, unsigned long, void*)",
);

const CHANGES = Object.values(Happened).reduce((all, bit) => all | bit, 0) & ~Happened.toDirectory;
const OVERFLOW = 0x4000;
const WITHOUT_UNLINKED = 0x4000000;
const FIONREAD = 0x541b;
/** These mirror `struct inotify_event`. A name that is padded with NULs follows it. */
const Field = { watch: 0, mask: 4, nameLength: 12 } as const;
const EVENT_BYTES = 16;

const chunk = Buffer.allocUnsafeSlow(16384);

/** Says how to raise one of inotify's limits, each of which counts all programs of a user. */
export function limitHint(name: "max_user_watches" | "max_user_instances"): Bytes {
  const limit = Number(textOf(`/proc/sys/fs/inotify/${name}`));
  const wanted = Math.max(2 * limit, name === "max_user_watches" ? 524288 : 1024);
  return `as root, run "sysctl fs.inotify.${name}=${wanted}", and keep that setting in /etc/sysctl.d`;
}

export class Inotify implements Notifier {
  readonly fd: number;

  private constructor(fd: number) {
    this.fd = fd;
  }

  static open(): Inotify {
    const fd = init(O_CLOEXEC | constants.O_NONBLOCK);
    if (fd >= 0) return new Inotify(fd);
    const error = systemError("start inotify");
    if (!hasCode(error, "EMFILE")) throw error;
    throw new FsvsError(
      "cannot start inotify: its limit of instances is reached",
      limitHint("max_user_instances"),
    );
  }

  /** Fails with ENOSPC at the limit of watches. */
  watch({ fd, label }: Directory, bits = CHANGES): Bytes {
    const id = add(this.fd, cString(`/proc/self/fd/${fd}`), bits | WITHOUT_UNLINKED);
    return String(checked(id, "watch", label));
  }

  unwatch(id: Bytes): void {
    remove(this.fd, Number(id));
  }

  read(receive: (notification: Notification) => void): boolean {
    // Read only what waits now, since a busy writer could keep the queue from ever running empty.
    const waiting = new Int32Array(1);
    checked(ioctl(this.fd, FIONREAD, waiting), "read", "inotify");
    let isComplete = true;
    for (let [left = 0] = waiting; left > 0;) {
      const length = readSome(this.fd, chunk, "inotify");
      if (!length) break;
      left -= length;
      for (let at = 0; at < length;) {
        const end = at + EVENT_BYTES + chunk.readUInt32LE(at + Field.nameLength);
        const bits = chunk.readUInt32LE(at + Field.mask);
        const watch = String(chunk.readInt32LE(at + Field.watch));
        const name = chunk.toString("latin1", at + EVENT_BYTES, end).replace(/\0+$/, "");
        if (bits & OVERFLOW) isComplete = false;
        if (bits & CHANGES) receive({ watch, name, bits, process: undefined });
        at = end;
      }
    }
    return isComplete;
  }
}
