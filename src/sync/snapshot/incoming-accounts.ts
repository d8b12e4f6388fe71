/** When a system's own passwd and group files are being restored, they decide who owns the rest. */
import { relativeTo, type Path } from "../../model/path.ts";
import {
  applyChanges,
  NO_PROPERTIES,
  Property,
  storesContent,
  type Properties,
} from "../../model/properties.ts";
import { fetchClearContent } from "../../repo/clear-content.ts";
import { ACCOUNT_FILES } from "../../repo/owners.ts";
import type { RemoteChanges } from "../../repo/incoming/remote-changes.ts";
import { parseAccountTable, type Accounts, type AccountTable } from "../../sys/process/accounts.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";

export interface IncomingTree {
  readonly url: number;
  readonly revision: number;
  readonly changes: RemoteChanges;
  /** The properties that a changed node had before. */
  readonly propertiesOf?: (path: Path) => Properties | undefined;
}

function incomingTable(
  targetTree: TargetTree,
  trees: readonly IncomingTree[],
  file: string,
): AccountTable | undefined {
  const path = relativeTo(`/${file}`, targetTree.location.ownRoot);
  for (const { url, revision, changes, propertiesOf } of trees) {
    const node = changes.nodes.find(
      (candidate) => candidate.path === path && candidate.textChanged,
    );
    if (!node) continue;
    const properties = applyChanges(
      (!node.added && propertiesOf?.(node.path)) || NO_PROPERTIES,
      node.properties,
    );
    if (properties.has(Property.special) || !storesContent(properties)) return undefined;
    targetTree.remotes.requireApproval(node.path, properties, Property.updatePipe);
    const chunks: Buffer[] = [];
    const open = () => ({
      write: (chunk: Buffer) => void chunks.push(Buffer.from(chunk)),
      close: () => undefined,
    });
    fetchClearContent(targetTree.remotes, [
      { path: node.path, source: { url, path: node.path, revision }, properties, open },
    ]);
    return parseAccountTable(Buffer.concat(chunks));
  }
  return undefined;
}

/** Returns the accounts by which to restore owners. `trees` must have the highest layer first. */
export function incomingAccounts(targetTree: TargetTree, trees: readonly IncomingTree[]): Accounts {
  const present = targetTree.remotes.accounts();
  if (targetTree.context.options.choice("owners") === "number") return present;
  const table = (name: keyof Accounts): AccountTable => {
    const incoming = incomingTable(targetTree, trees, ACCOUNT_FILES[name]);
    if (!incoming || targetTree.context.areas.softroot !== "") return incoming ?? present[name];
    // A running system may also know people from a directory service.
    return {
      idOf: (person) => incoming.idOf(person) ?? present[name].idOf(person),
      nameOf: (id) => incoming.nameOf(id) ?? present[name].nameOf(id),
    };
  };
  return { users: table("users"), groups: table("groups") };
}
