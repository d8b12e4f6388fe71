/**
 * Carries out a plan. Every change to a tree goes through here, whether or not
 * it is a working copy.
 */
import type { Context } from "../../config/context.ts";
import { skipped } from "../../model/events.ts";
import type { ParentDirectory, SafeStep } from "../../model/step.ts";
import { discardStaged, flush, makeWritable } from "../../restore/parent-directories.ts";
import { onlyCreating } from "../../restore/safe-steps.ts";
import { runSteps, type StepResults } from "../../restore/steps.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { approveCommands } from "./approve-commands.ts";
import type { Plan } from "./plan.ts";
import {
  directoriesOf,
  type PreparedPlan,
  prepareSteps,
  type StagingListener,
} from "./to-steps.ts";

/** The hooks through which a working copy keeps its state in step with a plan. */
export interface Bookkeeping extends StagingListener {
  /** Whether an interrupted run leaves its steps for the next one to finish. */
  readonly isResumable: boolean;
  /** Called before anything is created in these directories. */
  begin(directories: readonly ParentDirectory[]): void;
  /** Called when all new entries are staged. Returns the steps, once they are safe to run. */
  accept(staged: PreparedPlan, directories: readonly ParentDirectory[]): readonly SafeStep[];
  /** Called after an error, with a function that removes the new entries. */
  abandon(discard: () => void): void;
  /** Called after the steps have run. */
  finish(results: StepResults, directories: readonly ParentDirectory[]): void;
}

export function reportStepResults({ report }: Context, { notices, failures }: StepResults): void {
  for (const message of notices) report({ type: "notice", message });
  for (const failure of failures) report(skipped(failure));
}

/**
 * The hooks for a directory with no entry list. No later run can finish the work, so a failure
 * removes what is staged.
 */
export const withoutBookkeeping = ({ tree }: TargetTree): Bookkeeping => ({
  isResumable: false,
  begin: () => undefined,
  accept: ({ steps }) => onlyCreating(steps),
  abandon: (discard) => discard(),
  finish: (_, directories) =>
    flush(
      tree,
      directories.map(({ path }) => path),
    ),
});

export function carryOut(
  targetTree: TargetTree,
  plan: Plan,
  bookkeeping = withoutBookkeeping(targetTree),
): void {
  const { tree, context } = targetTree;
  approveCommands(targetTree, plan);
  const directories = directoriesOf(targetTree, plan);
  bookkeeping.begin(directories);
  let results: StepResults;
  try {
    makeWritable(tree, directories);
    const steps = bookkeeping.accept(
      prepareSteps(targetTree, plan, directories, bookkeeping),
      directories,
    );
    results = runSteps(tree, steps, context.warnings, bookkeeping.isResumable);
  } catch (error) {
    bookkeeping.abandon(() => discardStaged(tree, directories));
    throw error;
  }
  bookkeeping.finish(results, directories);
  reportStepResults(context, results);
}
