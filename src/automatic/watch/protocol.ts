/** What the watcher and the process that makes one of its saves say to each other. */
import type { Path } from "../../model/path.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import { decodeJson, encodeJson } from "../../waa/container.ts";
import type { Batch } from "./hints.ts";

/**
 * Marks a run of `fsvs watch` as one save. Its value is the version of these messages, since an
 * upgrade may replace the program under a running watcher.
 */
export const WORKER_VARIABLE = "FSVS_WATCH_WORKER";
export const PROTOCOL_VERSION = "1";

/** The messages of a save. The first two are answered with a `Batch`. */
export type Message =
  /** The pre-commit hooks have run and the lock is held: what is to be scanned? */
  | { readonly type: "take" }
  /** The scan is done: who has changed something meanwhile? */
  | { readonly type: "look" }
  /** The entry list is written, and the lock is still held. */
  | { readonly type: "recorded"; readonly listStamp: string; readonly outside: readonly Path[] }
  /** A line for standard output. */
  | { readonly type: "print"; readonly line: Bytes }
  /** The save is complete, with all its revisions, but could not store the entries in `leftOut`. */
  | { readonly type: "done"; readonly leftOut: readonly Path[] }
  /** The save was not made, but nothing is wrong. */
  | { readonly type: "again" };

export const encode = (value: Message | Batch): Bytes => fromBuffer(encodeJson(value));

export const decodeMessage = (line: Bytes): Message => decodeJson(toBuffer(line)) as Message;

export const decodeBatch = (line: Bytes): Batch => decodeJson(toBuffer(line)) as Batch;
