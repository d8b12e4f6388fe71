/** Turns git's tags into ours. */
import type { Report } from "../../model/events.ts";
import { isTagName } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { some } from "./history.ts";

/** The nearest name that we allow and that is not taken, such as release-1 for release/1. */
function allowedName(name: Bytes, isTaken: (name: Bytes) => boolean): Bytes {
  const plain = name.replace(/[^\w.-]+/g, "-").slice(0, 180);
  const stem = isTagName(plain) ? plain : `tag-${plain.replace(/^-/, "")}`;
  let free = stem;
  for (let number = 2; isTaken(free); number++) free = `${stem}-${number}`;
  return free;
}

/** Returns the revision of each tag that the URL lacks. A tag that it has is never moved. */
export function missingTags(
  gitTags: ReadonlyMap<Bytes, string>,
  revisions: ReadonlyMap<string, number>,
  existing: ReadonlyMap<Bytes, number>,
  report: Report,
): Map<Bytes, number> {
  const say = (message: Bytes): void => report({ type: "notice", message });
  const missing = new Map<Bytes, number>();
  const names = new Set(gitTags.keys());
  const elsewhere: Bytes[] = [];
  for (const [gitName, id] of gitTags) {
    const name = isTagName(gitName) ? gitName : allowedName(gitName, (other) => names.has(other));
    names.add(name);
    const [revision, old] = [revisions.get(id), existing.get(name)];
    if (revision === undefined) elsewhere.push(gitName);
    else if (old === undefined) {
      missing.set(name, revision);
      if (name !== gitName) say(`the tag "${gitName}" is called "${name}" here`);
    } else if (old !== revision)
      say(`the tag "${name}" stays at revision ${old}; git's is at revision ${revision}`);
  }
  if (elsewhere.length > 0)
    say(`these tags are left out, as they name no imported commit: ${some(elsewhere)}`);
  return missing;
}
