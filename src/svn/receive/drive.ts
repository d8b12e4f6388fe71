/** Lets a server drive the editor in native/editor.c on a thread, and reads the recorded events. */
import type { Bytes } from "../../model/text/bytes.ts";
import { lazy } from "../../model/lazy.ts";
import { systemError } from "../../sys/errno.ts";
import { bind, native, type Pointer } from "../../sys/ffi.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { viewOf } from "../../sys/filesystem/stat.ts";
import { check, clearError, plain, symbol, waitingForServer, type Status } from "../library.ts";
import type { Pool } from "../pool.ts";
import { writeStruct } from "../structs.ts";

export const EventKind = {
  openDirectory: 0,
  addDirectory: 1,
  openFile: 2,
  addFile: 3,
  deleteEntry: 4,
  absentEntry: 5,
  setProperty: 6,
  deleteProperty: 7,
  beginText: 8,
  text: 9,
  delta: 10,
  close: 11,
} as const;

/** The parent of the root. Nodes are numbered from 1, in the order in which they are opened. */
export const NO_NODE = 0;

/**
 * For an event about an entry, `node` is its parent and `name` is its path. For `close`, `name` is
 * the MD5.
 */
export interface EventHandler {
  event(kind: number, node: number, name: Bytes, value: Bytes): void;
  /** Receives a piece of a file's text. The buffer is valid only during the call. */
  text(node: number, piece: Buffer): void;
}

const defaultEditor = plain<[Pool], Pointer>("void* svn_delta_default_editor(void*)");
const start = bind<[Pointer | null, Pointer | null, Pool, Pointer, Pointer], number>(
  native,
  "int fsvs_start_drive(void*, void*, void*, void*, void*)",
);
const take = bind<[Buffer, number], number>(native, "size_t fsvs_take_events(void*, size_t)");
const end = bind<[], Status>(native, "void* fsvs_end_drive()");

/** The size of `struct event` in native/editor.c. */
const EVENT_BYTES = 16;

/** This buffer is large enough for any batch, unless it has a very large property. */
const usualBatch = lazy(() => Buffer.allocUnsafeSlow(640 << 10));

let running = false;

/** Throws while a drive is running: libsvn's sessions and pools have no locks. */
export function refuseDuringDrive(): void {
  if (running) throw new Error("a request was made while a tree was being received");
}

export function recordingEditor(withProperties: boolean, pool: Pool): Pointer {
  const own = (name: string): Pointer => native().symbol(`fsvs_${name}`) as Pointer;
  const editor = defaultEditor(pool);
  writeStruct("svn_delta_editor_t", editor, {
    open_root: own("open_root"),
    delete_entry: own("delete_entry"),
    add_directory: own("add_directory"),
    open_directory: own("open_directory"),
    close_directory: own("close_directory"),
    absent_directory: own("absent_entry"),
    add_file: own("add_file"),
    open_file: own("open_file"),
    apply_textdelta: own("apply_textdelta"),
    close_file: own("close_file"),
    absent_file: own("absent_entry"),
    ...(withProperties && {
      change_dir_prop: own("change_property"),
      change_file_prop: own("change_property"),
    }),
  });
  return editor;
}

/** Returns an empty buffer once the drive has ended. */
function nextBatch(): Buffer {
  const usual = usualBatch();
  const length = waitingForServer(() => take(usual, usual.length));
  if (length <= usual.length) return usual.subarray(0, length);
  const large = Buffer.allocUnsafe(length);
  take(large, length);
  return large;
}

function handleBatch(batch: Buffer, handler: EventHandler): void {
  const view = viewOf(batch);
  const stringAt = (from: number, to: number): Bytes =>
    from === to ? "" : batch.toString("latin1", from, to);
  for (let at = 0; at < batch.length;) {
    const kind = view.getUint32(at, true);
    const node = view.getUint32(at + 4, true);
    const nameAt = at + EVENT_BYTES;
    const valueAt = nameAt + view.getUint32(at + 8, true);
    at = valueAt + view.getUint32(at + 12, true);
    if (kind === EventKind.text) handler.text(node, batch.subarray(valueAt, at));
    else handler.event(kind, node, stringAt(nameAt, valueAt), stringAt(valueAt, at));
  }
}

/**
 * Calls a reporter's `finish_report`, which drives a `recordingEditor`. The handler must not call
 * libsvn. If it throws, the request is cancelled.
 */
export function runDrive(
  finishReport: Pointer | null,
  baton: Pointer | null,
  pool: Pool,
  handler: EventHandler,
): void {
  const helpers = [symbol("svn_error_create"), symbol("svn_txdelta_apply_instructions")] as const;
  const errno = start(finishReport, baton, pool, ...helpers);
  if (errno !== 0) throw systemError("start a thread", errno);
  running = true;
  try {
    for (let batch = nextBatch(); batch.length > 0; batch = nextBatch()) {
      throwIfInterrupted();
      handleBatch(batch, handler);
    }
  } catch (error) {
    // Discard libsvn's error, which is only the result of our cancelling.
    clearError(waitingForServer(end));
    throw error;
  } finally {
    running = false;
  }
  check(end);
}
