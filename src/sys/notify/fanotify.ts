/** Calls native/fanotify.c, which reports changes together with the process that made them. */
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { systemError } from "../errno.ts";
import { bind, copyFrom, free, native, type Pointer } from "../ffi.ts";
import type { Directory } from "../filesystem/directory.ts";
import type { Notification, Notifier, Process } from "./notifier.ts";

const open = bind<[[number]], Pointer | null>(native, "void* fsvs_fanotify_open(_Out_ int*)");
const watch = bind<[Pointer, number, Buffer], number>(
  native,
  "int fsvs_fanotify_watch(void*, int, void*)",
);
const unwatch = bind<[Pointer, number, Buffer, number], undefined>(
  native,
  "void fsvs_fanotify_unwatch(void*, int, void*, size_t)",
);
const take = bind<[Pointer, [Pointer | null], [number]], boolean>(
  native,
  "bool fsvs_fanotify_take(void*, _Out_ void**, _Out_ size_t*)",
);

/** These mirror `struct change` and `struct directory_id`. */
const Field = { mask: 0, idLength: 4, nameLength: 6, program: 8, login: 24, session: 28 } as const;
const CHANGE_BYTES = 32;
const MOST_ID_BYTES = 144;
const NO_LOGIN = 0xffffffff;

function processAt(data: Buffer, at: number): Process {
  const start = at + Field.program;
  const login = data.readUInt32LE(at + Field.login);
  return {
    program: data.toString("latin1", start, data.indexOf(0, start)) || undefined,
    login: login === NO_LOGIN ? undefined : login,
    session: data.readInt32LE(at + Field.session) || undefined,
  };
}

export class Fanotify implements Notifier {
  readonly fd: number;
  private readonly listener: Pointer;
  private readonly id = Buffer.alloc(MOST_ID_BYTES);

  private constructor(listener: Pointer, fd: number) {
    this.listener = listener;
    this.fd = fd;
  }

  /** Returns undefined without CAP_SYS_ADMIN, or on a kernel before 5.9. */
  static open(): Fanotify | undefined {
    const ready: [number] = [-1];
    const listener = open(ready);
    return listener === null ? undefined : new Fanotify(listener, ready[0]);
  }

  watch({ fd, label }: Directory): Bytes {
    const length = watch(this.listener, fd, this.id);
    if (length < 0) throw systemError(`watch ${label}`, -length);
    return this.id.toString("latin1", 0, length);
  }

  unwatch(id: Bytes, near: Directory): void {
    unwatch(this.listener, near.fd, toBuffer(id), id.length);
  }

  read(receive: (notification: Notification) => void): boolean {
    const address: [Pointer | null] = [null];
    const length: [number] = [0];
    const hasLost = take(this.listener, address, length);
    const data = copyFrom(address[0], length[0]);
    free(address[0]);
    for (let at = 0; at < data.length;) {
      const nameAt = at + CHANGE_BYTES + data.readUInt16LE(at + Field.idLength);
      const end = nameAt + data.readUInt16LE(at + Field.nameLength);
      const name = data.toString("latin1", nameAt, end);
      receive({
        watch: data.toString("latin1", at + CHANGE_BYTES, nameAt),
        name: name === "." ? "" : name,
        bits: data.readUInt32LE(at + Field.mask),
        process: processAt(data, at),
      });
      at = end;
    }
    return !hasLost;
  }
}
