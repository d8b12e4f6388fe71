/**
 * A transfer is a split or a join: one revision, and then changes to the state of two working
 * copies. Its journal is written before the revision, and nothing else is changed until that has
 * landed. So after a crash it either has not happened, or can be finished.
 */
import type { Location } from "../../config/location.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Path } from "../../model/path.ts";
import type { PropertyChanges } from "../../model/properties.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { readIfPresent, removeFile, replaceFile } from "../../sys/filesystem/files.ts";
import { decodeJson, encodeJson, pack, unpack } from "../../waa/container.ts";
import type { Remembered } from "../../waa/path-memory.ts";
import type { UrlState } from "../../waa/url-state.ts";

export interface Landed {
  /** The URL that has the directory from now on. */
  readonly url: Bytes;
  readonly revision: number;
  readonly outer: UrlState;
  /** This is set for a split. */
  readonly inner?: UrlState | undefined;
}

/** What the working copy that gets the directory must know. The paths are its own. */
export interface Carried {
  /** Its whole new list of patterns. */
  readonly patterns: readonly Bytes[];
  readonly purged: readonly Path[];
  readonly memory: ReadonlyMap<Path, Remembered>;
}

export interface Transfer extends Carried {
  readonly action: "split" | "join";
  /** The directory, in the outer working copy. */
  readonly path: Path;
  /** The inner URL's path from the root of the repository. */
  readonly place: Path;
  /** The commit id of the revision, which comes after the revision `after`. */
  readonly id: string;
  readonly after: number;
  /** The revision's changes to the properties of the outer root, and to those of the copy. */
  readonly rootProperties: PropertyChanges;
  readonly copyProperties: PropertyChanges;
  readonly landed?: Landed | undefined;
}

export const journalFile = (outer: Location): Bytes => `${outer.waa}/transfer`;

/** This file holds `Transfer.path`, which leads from the inner working copy to the journal. */
export const pointerFile = (inner: Location): Bytes => `${inner.waa}/transfer-path`;

export function writeTransfer(outer: Location, inner: Location, transfer: Transfer): void {
  replaceFile(pointerFile(inner), [toBuffer(transfer.path)]);
  replaceFile(journalFile(outer), pack([encodeJson(transfer)]));
}

export function readTransfer(outer: Location): Transfer | undefined {
  const data = readIfPresent(journalFile(outer));
  if (!data) return undefined;
  const sections = unpack(data);
  if (Array.isArray(sections) && sections[0]) return decodeJson(sections[0]) as Transfer;
  throw new FsvsError("its journal is damaged");
}

export function clearTransfer(outer: Location, inner: Location): void {
  removeFile(journalFile(outer));
  removeFile(pointerFile(inner));
}
