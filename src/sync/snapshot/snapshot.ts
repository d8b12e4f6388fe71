/** Reads part of one URL's tree at one revision, as entries. */
import type { Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, type Path, ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import {
  type EntryOrigin,
  readTree,
  type RemoteEntries,
  toEntries,
} from "../../repo/incoming/remote-entries.ts";
import type { SpilledNodes, SpillRules } from "../../repo/incoming/spilled-nodes.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import type { Content } from "../plan/plan.ts";
import { incomingAccounts } from "./incoming-accounts.ts";
import { noteIfPartial } from "./partial-revision.ts";

export interface Snapshot extends RemoteEntries {
  /** The paths that the server's access rules hide. */
  readonly absent: readonly Path[];
  /** The contents of large new directories, if the caller has allowed `entries` to lack them. */
  readonly spilled?: { readonly nodes: SpilledNodes; readonly origin: EntryOrigin } | undefined;
}

/**
 * Reads everything at and below `paths`, which must exist in the revision. The only content it
 * fetches is that of links and devices and, for an export, the passwd and group files.
 */
export function readSnapshot(
  targetTree: TargetTree,
  url: number,
  revision: number,
  paths: readonly Path[],
  purpose: "read" | "restore" | "export" = "read",
  spill?: SpillRules,
): Snapshot {
  const repository = targetTree.remotes.repository(url);
  if (!repository.require(ROOT, revision).isDirectory)
    throw new FsvsError(`${repository.url} is a file, not a directory`);
  for (const path of paths) if (path !== ROOT) repository.require(path, revision);
  if (purpose !== "read") noteIfPartial(targetTree.context, repository, revision);
  const changes = readTree(repository, paths, revision, spill);
  const accounts =
    purpose === "export" ? incomingAccounts(targetTree, [{ url, revision, changes }]) : undefined;
  const rules =
    purpose === "read"
      ? targetTree.remotes.metadataRules()
      : targetTree.remotes.restoreRules(accounts);
  const origin = { url, revision, rules };
  const spilled = changes.spilled && { nodes: changes.spilled, origin };
  return { ...toEntries(repository, changes, origin), absent: changes.absent, spilled };
}

/** Returns where to get the content of an entry from a snapshot. */
export function contentAt(path: Path, entry: Entry, specialText?: Bytes): Content {
  return specialText === undefined
    ? { source: { url: entry.url, path, revision: entry.revision } }
    : { text: specialText };
}

export function reportHidden({ context }: TargetTree, paths: readonly Path[]): void {
  for (const path of paths) {
    context.report({
      type: "notice",
      message: `${dotted(path)} is left as it is: access rules on the server hide it`,
    });
  }
}
