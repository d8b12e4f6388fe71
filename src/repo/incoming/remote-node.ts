import { cached } from "../../model/lazy.ts";
import { checkPropertySize } from "../../model/limits.ts";
import type { Path } from "../../model/path.ts";
import type { PropertyChanges } from "../../model/properties.ts";
import type { IncomingNode } from "../../svn/receive/incoming-nodes.ts";
import { parseTime } from "../metadata-properties.ts";

/** A node that was added or changed, under its local path. */
export interface RemoteNode {
  readonly path: Path;
  readonly isDirectory: boolean;
  readonly added: boolean;
  readonly properties: PropertyChanges;
  readonly textChanged: boolean;
  /** The digest of the text as stored, before any update pipe has run. */
  readonly md5: string | undefined;
  /** When it was last committed. */
  readonly date: bigint | undefined;
}

/** This is cached because all nodes of one revision have the same date. */
const parseDate = cached(parseTime);

export function toRemoteNode(path: Path, node: IncomingNode): RemoteNode {
  const { isDirectory, added, properties, textChanged, md5, date = "" } = node;
  properties.forEach((value, name) => checkPropertySize(name, value?.length ?? 0, path));
  return { path, isDirectory, added, properties, textChanged, md5, date: parseDate(date) };
}
