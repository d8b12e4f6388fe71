/** Reads what each commit's .etckeeper says, as changes to what the one before said. */
import type { Report } from "../../model/events.ts";
import type { Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import type { GitCommit } from "./git/commits.ts";
import { METADATA_FILE, parseMetadataFile, type Recorded } from "./git/etckeeper-file.ts";
import type { GitRepository } from "./git/repository.ts";

/** Null means that the path is no longer listed. */
export type RecordChanges = ReadonlyMap<Path, Recorded | null>;

const isSame = (a: Recorded, b: Recorded | undefined): boolean =>
  b !== undefined &&
  a.mode === b.mode &&
  a.owner === b.owner &&
  a.group === b.group &&
  a.isEmptyDirectory === b.isEmptyDirectory;

/** The result has an item for each commit. */
export function readRecordChanges(
  git: GitRepository,
  commits: readonly GitCommit[],
  report: Report,
): RecordChanges[] {
  const strange = new Map<Bytes, string>();
  let before = new Map<Path, Recorded>();
  const all = commits.map((commit) => {
    const changes = new Map<Path, Recorded | null>();
    const file = commit.changes.get(METADATA_FILE);
    if (file === undefined) return changes;
    const isText = file?.type === "file" || file?.type === "executable";
    const { records, strangeLines } = parseMetadataFile(isText ? git.read(file.id) : "");
    for (const line of strangeLines) if (!strange.has(line)) strange.set(ownCopy(line), commit.id);
    for (const path of before.keys()) if (!records.has(path)) changes.set(ownCopy(path), null);
    for (const [path, recorded] of records)
      if (!isSame(recorded, before.get(path)))
        changes.set(ownCopy(path), structuredClone(recorded));
    before = records;
    return changes;
  });
  for (const [line, id] of [...strange].slice(0, 1)) {
    const message =
      `${METADATA_FILE} has ${counted(strange.size, "line")} that cannot be used, such as ` +
      `"${line.slice(0, 100)}" in commit ${id.slice(0, 12)}`;
    report({ type: "notice", message });
  }
  return all;
}

/** A piece of a string keeps all of it in memory, which would be every version of the file. */
const ownCopy = (text: Bytes): Bytes => structuredClone(text);
