/**
 * Records what a writer is about to do outside the entry list, so that the next one can clean up
 * after a crash.
 */
import type { Location } from "../config/location.ts";
import type { Path } from "../model/path.ts";
import type { ParentDirectory } from "../model/step.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { readIfPresent, removeFile, renameFile, replaceFile } from "../sys/filesystem/files.ts";
import { decodeJson, encodeJson, pack, unpack } from "./container.ts";
import { additionsIn, type LooseAdditions } from "./list/additions.ts";
import { decodeLoose, encodeLoose, type LooseEntry } from "./list/loose-entries.ts";

/** The changes to make to the entry list once the commit's revision is known. */
export interface CommitRecord {
  readonly id: string;
  readonly url: number;
  /** The repository's latest revision before the commit. */
  readonly after: number;
  readonly deleted: readonly Path[];
  /** The roots of the added subtrees, and the files that were changed. */
  readonly replaced: readonly Path[];
  /** Directories that existed before and got new properties. */
  readonly directories: readonly Path[];
  /** The entries as committed. */
  readonly entries: readonly LooseEntry[];
  /** More of them, inside the directories that `entries` adds. */
  readonly additions: LooseAdditions;
}

export type Intent =
  | { readonly action: "stage"; readonly directories: readonly ParentDirectory[] }
  | { readonly action: "commit"; readonly commit: CommitRecord };

const journalFile = (location: Location): Bytes => `${location.waa}/journal`;

export function writeJournal(location: Location, intent: Intent): void {
  const sections =
    intent.action === "commit"
      ? [
          encodeJson({
            ...intent,
            commit: { ...intent.commit, entries: [], additions: undefined },
          }),
          encodeLoose(intent.commit.entries),
          intent.commit.additions.encoded(),
        ]
      : [encodeJson(intent)];
  replaceFile(journalFile(location), pack(sections));
}

/** A damaged journal counts as no journal. The next update finds out what it would have said. */
export const readJournal = (location: Location): Intent | undefined =>
  readIntent(journalFile(location));

function readIntent(file: Bytes): Intent | undefined {
  const data = readIfPresent(file);
  const sections = data && unpack(data);
  const [summary, entries, more] = Array.isArray(sections) ? sections : [];
  if (!summary || !entries || !more) return undefined;
  const intent = decodeJson(summary) as Intent;
  if (intent.action !== "commit") return intent;
  const commit = { ...intent.commit, entries: decodeLoose(entries), additions: additionsIn(more) };
  return { ...intent, commit };
}

export function clearJournal(location: Location): void {
  removeFile(journalFile(location));
}

const unconfirmedFile = (location: Location): Bytes => `${location.waa}/unconfirmed`;

/** Sets aside the journal of a commit that the server does not show yet, but may still complete. */
export function keepAsUnconfirmed(location: Location): void {
  renameFile(journalFile(location), unconfirmedFile(location));
}

export function readUnconfirmed(location: Location): CommitRecord | undefined {
  const intent = readIntent(unconfirmedFile(location));
  return intent?.action === "commit" ? intent.commit : undefined;
}

export function clearUnconfirmed(location: Location): void {
  removeFile(unconfirmedFile(location));
}
