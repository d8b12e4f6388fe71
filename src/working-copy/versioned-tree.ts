import type { Url } from "../config/urls.ts";
import type { ScanRules } from "../scan/scan.ts";
import type { EntryList } from "../waa/list/entry-list.ts";
import type { PathMemory } from "../waa/path-memory.ts";
import type { State } from "../waa/state.ts";
import type { TargetTree } from "./target-tree.ts";

/** The view of a `WorkingCopy` that its own parts get, so that they need not import the class. */
export interface VersionedTree extends TargetTree {
  /** The highest layer comes first. */
  readonly urls: readonly Url[];
  readonly state: State;
  readonly entries: EntryList;
  readonly memory: PathMemory;
  readonly rules: () => ScanRules;
}
