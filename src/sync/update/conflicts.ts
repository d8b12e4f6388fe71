/** Plans what happens to an entry that differs both here and in the repository. */
import type { Bytes } from "../../model/text/bytes.ts";
import { EMPTY_MD5, type Entry, lacksContent } from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import { now } from "../../model/metadata.ts";
import { join, parentOf, type Path } from "../../model/path.ts";
import { hasOneWayPipe, NO_PROPERTIES, Property } from "../../model/properties.ts";
import type { Attributes } from "../../model/step.ts";
import { MINE, revisionSuffix } from "../../restore/side-name.ts";
import type { Observation } from "../../scan/observation.ts";
import { scratchFolder } from "../../waa/store.ts";
import type { Content, Plan, Write } from "../plan/plan.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { mergeFile } from "./merge.ts";

export interface Conflict {
  /** How the repository's version would be written if nothing were in the way. */
  readonly write: Write;
  readonly from: Entry | undefined;
  readonly found: Observation;
  readonly freeName: (suffix: Bytes) => Bytes;
}

/** Neither a side file nor a merge result is linked, piped or installed. */
const plain = (entry: Entry): Entry => ({ ...entry, properties: NO_PROPERTIES });

/**
 * Returns the attributes for a side file, which is never setuid or more
 * readable than either version.
 */
function sideAttributes(plan: Plan, { write, found }: Conflict): Attributes {
  const { mode, uid, gid, mtime } = write.entry.metadata;
  const sameReaders =
    uid === found.stat.uid &&
    gid === found.stat.gid &&
    found.xattrs() === "" &&
    !write.attributes.xattrs;
  const shared = found.stat.kind === "file" ? found.stat.mode & mode : mode;
  return {
    mode: shared & (sameReaders ? 0o777 : 0o700),
    uid,
    gid,
    mtime,
    xattrs: plan.xattrsToSet(""),
  };
}

function writeSide(
  plan: Plan,
  conflict: Conflict,
  name: Bytes,
  content: Content | undefined,
  entry = plain(conflict.write.entry),
): Bytes {
  const path: Path = join(parentOf(conflict.write.path), name);
  plan.write({
    path,
    entry,
    content,
    attributes: sideAttributes(plan, conflict),
    expected: undefined,
    isBase: false,
  });
  return name;
}

/** Writes the repository's version beside the path, through its update pipe. */
function writeTheirs(plan: Plan, conflict: Conflict): Bytes {
  const { entry, content } = conflict.write;
  const properties = new Map(
    [...entry.properties].filter(([name]) => name === Property.updatePipe),
  );
  return writeSide(plan, conflict, conflict.freeName(revisionSuffix(entry.revision)), content, {
    ...entry,
    properties,
  });
}

/**
 * Leaves the local entry in place, so that the system keeps running, and writes the
 * repository's version beside it.
 */
export const keepLocalInPlace = (plan: Plan, conflict: Conflict): Bytes[] => [
  writeTheirs(plan, conflict),
];

/**
 * Renames the local file to NAME.mine and puts an empty one in its place. Returns the side files.
 */
export function keepBoth(plan: Plan, conflict: Conflict): Bytes[] {
  const { write, found, freeName } = conflict;
  if (write.entry.kind !== "file" || found.stat.kind !== "file")
    return keepLocalInPlace(plan, conflict);
  const keepAs = freeName(MINE);
  plan.write({
    ...write,
    entry: { ...plain(write.entry), md5: EMPTY_MD5 },
    content: { text: "" },
    keepAs,
    isBase: false,
  });
  return [keepAs, writeTheirs(plan, conflict)];
}

/** Returns the side files, or undefined after a clean merge. */
export function merge(wc: WorkingCopy, plan: Plan, conflict: Conflict): Bytes[] | undefined {
  const { write, from, found, freeName } = conflict;
  const { path, entry, content } = write;
  const source = from && wc.sourceOf(path, from);
  const allFiles = [from?.kind, entry.kind, found.stat.kind].every((kind) => kind === "file");
  if (!from || !source || !allFiles || lacksContent(from) || hasOneWayPipe(from.properties))
    return keepLocalInPlace(plan, conflict);
  // A prune may have dropped the common ancestor.
  if (!wc.remotes.repository(source.url).stat(source.path, source.revision))
    return keepLocalInPlace(plan, conflict);

  const mine = freeName(MINE);
  const base = freeName(revisionSuffix(from.revision));
  const theirs = freeName(revisionSuffix(entry.revision));
  const result = mergeFile(
    wc,
    {
      path,
      mineName: mine,
      base: { name: base, entry: from, source },
      theirs: {
        name: theirs,
        entry,
        source: present(content && "source" in content ? content.source : undefined, "source"),
      },
    },
    `${scratchFolder(wc.location)}/${plan.writes.size}`,
  );
  if (result.outcome === "binary")
    return [writeSide(plan, conflict, theirs, { file: result.theirs })];
  const merged = {
    ...write,
    entry: plain(entry),
    content: { file: result.merged },
    attributes: { ...write.attributes, mtime: now() },
    isBase: false,
  };
  if (result.outcome === "clean") {
    plan.write(merged);
    return undefined;
  }
  plan.write({ ...merged, keepAs: mine });
  return [
    mine,
    writeSide(plan, conflict, base, { file: result.base }),
    writeSide(plan, conflict, theirs, { file: result.theirs }),
  ];
}
