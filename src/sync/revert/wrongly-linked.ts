/** Compares the hard links on disk with those of a revision. */
import type { Entry } from "../../model/entry.ts";
import { identityOf } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { Observation } from "../../scan/observation.ts";
import { linkKey } from "../plan/links.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

/** Returns the paths to rewrite so that the hard links on disk match the stored ones exactly. */
export function wronglyLinked(wc: WorkingCopy, wanted: readonly [Path, Entry][]): Set<Path> {
  const names = wanted.flatMap(([path, entry]) => {
    if (entry.kind === "directory") return [];
    const key = linkKey(entry);
    const found = Observation.of(wc.tree, path, wc.entries.get(path));
    // A name with other content gets a new file, and so leaves its group.
    const stays = found && (key === undefined || found.holds(entry));
    return [{ path, group: key ?? `/${path}`, file: stays ? identityOf(found.stat) : "" }];
  });
  const fileOfGroup = new Map<string, string>();
  const groupOfFile = new Map<string, string>();
  const wrong = new Set<string>();
  for (const { group, file } of names) {
    if (file === "" || (fileOfGroup.get(group) ?? file) !== file) wrong.add(group);
    else if ((groupOfFile.get(file) ?? group) !== group) wrong.add(group);
    else groupOfFile.set(file, group);
    fileOfGroup.set(group, file);
  }
  return new Set(names.filter(({ group }) => wrong.has(group)).map(({ path }) => path));
}
