/**
 * A revision that deletes a piped file, or takes a pipe away, says so in a revision property. So a
 * path gets its pipe back in another working copy too, and after the WAA was lost.
 */
import { type Path, ROOT } from "../../model/path.ts";
import { guardsOf, type Properties, RevisionProperty } from "../../model/properties.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import type { Repository } from "../../repo/repository.ts";
import { Observation } from "../../scan/observation.ts";
import { readLog } from "../../svn/log.ts";
import { decodeJson, encodeJson } from "../../waa/container.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import { guardedBelow } from "./lost-guards.ts";

/** The guards that each path is to get back; empty if it was released. */
export type GuardChanges = Map<Path, Properties>;

export const encodeGuardChanges = (changes: GuardChanges): Bytes => fromBuffer(encodeJson(changes));

const isTextMap = (value: unknown): value is Properties =>
  value instanceof Map && [...value].flat().every((text) => typeof text === "string");

/** Anyone with commit access can write the value, so what does not fit is passed over. */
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

/** What the revisions after `after`, up to `last`, have noted. */
export function readGuardChanges(
  repository: Repository,
  after: number,
  last: number,
): GuardChanges {
  const changes: GuardChanges = new Map();
  if (last <= after || !repository.stat(ROOT, last)) return changes;
  readLog(repository.session, { path: ROOT, from: after + 1, to: last }, ({ properties }) => {
    const value = properties.get(RevisionProperty.guards);
    for (const [path, guards] of value ? decodeGuardChanges(value) : []) changes.set(path, guards);
  });
  return changes;
}

export function learnGuardChanges(
  { memory, entries, tree }: LockedWorkingCopy,
  changes: GuardChanges,
): void {
  for (const [path, guards] of changes) {
    // What was edited here was written with the pipe in mind.
    const entry = entries.get(path);
    if (guards.size === 0 && !(entry && Observation.of(tree, path, entry)?.holds(entry))) continue;
    // A pipe that is in use again, or a prop-del on this machine, is the later word.
    if (guardedBelow(entries, path, 0).length > 0 || memory.isReleased(path)) continue;
    memory.setGuards(path, guards.size > 0 ? guards : undefined);
  }
  memory.store();
}
