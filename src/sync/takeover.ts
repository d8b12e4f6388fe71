/**
 * Completes the state of FSVS 1.2 from the repository, once, before content first moves in either
 * direction. That state is wrong in ways that would cost data:
 *
 * - checkout, sync-repos and mv forget properties. Without its pipes, a secret would be committed
 *   in clear and reverted to cipher text.
 * - A commit moves the URL's revision past other people's changes. A merge from that revision would
 *   silently undo them.
 * - A merge leaves the digest of the old base in the list.
 */
import { currentProperties, type Entry, type EntryEdits, withPending } from "../model/entry.ts";
import type { Path } from "../model/path.ts";
import {
  changesBetween,
  COMMAND_PROPERTIES,
  isDerived,
  type Properties,
  Property,
} from "../model/properties.ts";
import { Observation } from "../scan/observation.ts";
import type { LockedWorkingCopy } from "../working-copy/locked-working-copy.ts";
import { fetchIncoming } from "./update/incoming.ts";

/**
 * Gives an entry the repository's properties. Uncommitted changes, and commands that only this
 * machine has, stay pending.
 */
function withProperties(entry: Entry, stored: Properties): Entry {
  const properties = new Map(
    [...stored].filter(([name]) => !isDerived(name) || name === Property.originalMd5),
  );
  const unsent = [...entry.properties].filter(
    ([name]) => COMMAND_PROPERTIES.includes(name) && !properties.has(name),
  );
  const wanted = currentProperties({ ...entry, properties: new Map([...properties, ...unsent]) });
  return withPending({ ...entry, properties }, changesBetween(properties, wanted));
}

/**
 * Whether a file whose recorded digest is not its revision's was merged: it is in conflict, or
 * differs from that digest too.
 */
function wasMerged(wc: LockedWorkingCopy, path: Path, entry: Entry): boolean {
  const found = Observation.of(wc.tree, path);
  return entry.conflict !== undefined || (found?.stat.kind === "file" && found.md5() !== entry.md5);
}

export function completeTakeover(wc: LockedWorkingCopy): void {
  const targets = wc.urls
    .filter((url) => wc.urlState(url).unchecked && wc.urlState(url).base > 0)
    .map((url) => ({ url, revision: wc.urlState(url).base }));
  if (targets.length === 0) return;
  const { layers } = fetchIncoming(wc, targets);
  const behind = new Map(targets.map(({ url }) => [url.id, new Map<Path, number>()]));
  const edits: EntryEdits = new Map();

  for (const [path, entry] of wc.entries.walk()) {
    const source = wc.sourceOf(path, entry);
    if (!source || !behind.has(source.url)) continue;
    const stored = layers.get(source.url, source.path);
    let checked =
      stored?.kind === entry.kind && stored.properties.size + entry.properties.size > 0
        ? withProperties(entry, stored.properties)
        : entry;
    if (entry.origin === "repository" && entry.kind === "file" && stored?.md5 !== entry.md5) {
      if (entry.revision > 0 && entry.revision < source.revision)
        behind.get(source.url)?.set(path, entry.revision);
      else if (stored?.kind === "file" && wasMerged(wc, path, entry))
        checked = { ...checked, md5: stored.md5, stamp: { ...entry.stamp, verified: false } };
    }
    if (checked !== entry) edits.set(path, checked);
  }

  const urls = new Map(wc.state.urls);
  for (const { url } of targets) {
    const state = wc.urlState(url);
    const exceptions = new Map([...state.exceptions, ...(behind.get(url.id) ?? [])]);
    urls.set(url.id, { ...state, exceptions, unchecked: false });
  }
  wc.save(edits, { urls });
}
