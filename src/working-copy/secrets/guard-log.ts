/**
 * A revision that deletes a piped file or removes a pipe records that in a revision property. This
 * lets a path get its pipe back in other working copies, and after the WAA is lost.
 */
import { type Path, ROOT } from "../../model/path.ts";
import { guardsOf, type Properties, RevisionProperty } from "../../model/properties.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import type { Repository } from "../../repo/repository.ts";
import { Observation } from "../../scan/observation.ts";
import { readLog } from "../../svn/log.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import { decodeJson, encodeJson } from "../../waa/container.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import { guardedBelow } from "./lost-guards.ts";

/**
 * The guards that each path should get back. An empty set means that its pipe
 * was removed on purpose.
 */
export type GuardChanges = Map<Path, Properties>;

export const encodeGuardChanges = (changes: GuardChanges): Bytes => fromBuffer(encodeJson(changes));

const isTextMap = (value: unknown): value is Properties =>
  value instanceof Map && [...value].flat().every((text) => typeof text === "string");

/** Anyone with commit access can write this value, so malformed parts are ignored. */
function decodeGuardChanges(value: Bytes): [Path, Properties][] {
  try {
    const changes = [...(decodeJson(toBuffer(value)) as Map<unknown, unknown>)];
    return changes.flatMap(([path, guards]): [Path, Properties][] =>
      typeof path === "string" && isTextMap(guards) ? [[path, guardsOf(guards)]] : [],
    );
  } catch {
    return [];
  }
}

/** Reads the guard changes of the revisions after `after`, up to and including `last`. */
export function readGuardChanges(
  repository: Repository,
  after: number,
  last: number,
): GuardChanges {
  const changes: GuardChanges = new Map();
  if (last <= after || !repository.stat(ROOT, last)) return changes;
  const place = encodeUrlPath(repository.session.pathFromRoot());
  readLog(repository.session, { path: ROOT, from: after + 1, to: last }, ({ properties }) => {
    // The revisions before a split name their paths from another root.
    const isSplit = properties.get(RevisionProperty.split) === place;
    if (isSplit) changes.clear();
    const value = properties.get(isSplit ? RevisionProperty.splitGuards : RevisionProperty.guards);
    for (const [path, guards] of value ? decodeGuardChanges(value) : []) changes.set(path, guards);
  });
  return changes;
}

export function learnGuardChanges(
  { memory, entries, tree }: LockedWorkingCopy,
  changes: GuardChanges,
): void {
  for (const [path, guards] of changes) {
    // Accept a pipe's removal only for an unchanged file. A local edit was made expecting the pipe.
    const entry = entries.get(path);
    if (guards.size === 0 && !(entry && Observation.of(tree, path, entry)?.holds(entry))) continue;
    // Local state wins: the path has guards again, or prop-del has released it on this machine.
    if (guardedBelow(entries, path, 0).length > 0 || memory.isReleased(path)) continue;
    memory.setGuards(path, guards.size > 0 ? guards : undefined);
  }
  memory.store();
}
