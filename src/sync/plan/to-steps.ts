/** Stages everything that a plan writes, and turns the plan into steps. */
import { present } from "../../model/errors.ts";
import { contentsFirst, inTreeOrder, parentOf, type Path } from "../../model/path.ts";
import type { ParentDirectory, Step } from "../../model/step.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { lacksWritePermission, noteDirectories } from "../../restore/parent-directories.ts";
import { revisionSuffix } from "../../restore/side-name.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { installCommand, installVariables } from "./install.ts";
import type { Plan, Write } from "./plan.ts";
import { type StagedPart, stageSpilled } from "./spilled.ts";
import { type ContentTap, EntryWriter, type StagedWrite } from "./write-entries.ts";

export interface PreparedPlan {
  readonly steps: Step[];
  /**
   * The result for each path, or null if it could not be created. Directories that get their
   * attributes later are missing.
   */
  readonly staged: ReadonlyMap<Path, StagedWrite | null>;
}

export interface StagingListener {
  /** Sees the content that is written. */
  readonly tap?: ContentTap;
  /** Sees each part of the plan's spilled writes. They are not in `PreparedPlan.staged`. */
  readonly onPart?: ((part: StagedPart) => void) | undefined;
}

/** The existing directories whose contents the plan changes. */
export function directoriesOf({ tree }: TargetTree, plan: Plan): ParentDirectory[] {
  const paths = [...plan.writes.keys(), ...plan.removals.map(({ path }) => path)].map(parentOf);
  return noteDirectories(tree, new Set(paths.filter((path) => !plan.writes.has(path))));
}

function placeStep(targetTree: TargetTree, write: Write, staged: Bytes): Step {
  const { path, entry, expected, keepAs } = write;
  const command = installCommand(write);
  const install =
    command === undefined ? undefined : { command, variables: installVariables(targetTree, write) };
  return {
    action: "place",
    path,
    staged,
    expected,
    keepAs,
    suffix: revisionSuffix(entry.revision),
    inPlace: write.inPlace ? write.attributes : undefined,
    install,
  };
}

/**
 * Returns the attribute steps. A directory that was written in gets its old time back, unless
 * the plan sets another.
 */
function adjustments(
  targetTree: TargetTree,
  plan: Plan,
  directories: readonly ParentDirectory[],
): Step[] {
  const steps = new Map(plan.adjustments);
  for (const directory of directories) {
    const { path, mode, mtime } = directory;
    const attributes = {
      mtime,
      ...(lacksWritePermission(directory) ? { mode } : {}),
      ...steps.get(path)?.attributes,
    };
    const inode = targetTree.tree.find(path)?.stat().inode;
    if (inode !== undefined) steps.set(path, { action: "attributes", path, inode, attributes });
  }
  return [...steps.values()];
}

/**
 * Stages the plan's entries. `directories` comes from `directoriesOf`. After an error, the caller
 * must discard what was staged.
 */
export function prepareSteps(
  targetTree: TargetTree,
  plan: Plan,
  directories: readonly ParentDirectory[],
  { tap, onPart = () => undefined }: StagingListener = {},
): PreparedPlan {
  const writer = new EntryWriter(targetTree, plan, tap);
  const { temporary, staged } = writer;
  try {
    writer.createAll();
    stageSpilled(targetTree, plan, writer, onPart);
  } finally {
    temporary.abandon();
  }
  const later = temporary.finishDirectories((path, result) => writer.done(path, result));
  const places = inTreeOrder(temporary.names, ([path]) => path)
    .filter(([path]) => staged.get(path) !== null)
    .map(([path, name]) => placeStep(targetTree, present(plan.writes.get(path), "write"), name));
  const attributes = [
    ...adjustments(targetTree, plan, directories),
    ...Array.from(later, ([path, { inode, attributes: wanted }]): Step => ({
      action: "attributes",
      path,
      inode,
      attributes: wanted,
    })),
  ];
  const byPath = ({ path }: Step): Path => path;
  return {
    steps: [
      ...contentsFirst(plan.removals, byPath),
      ...places,
      ...contentsFirst(attributes, byPath),
    ],
    staged,
  };
}
