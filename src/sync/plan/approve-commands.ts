import { Property } from "../../model/properties.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import type { Plan } from "./plan.ts";

/** Throws, before anything is staged, if the plan would run a command that is not approved. */
export function approveCommands({ remotes }: TargetTree, plan: Plan): void {
  for (const { path, entry, content } of plan.writes.values()) {
    if (entry.kind !== "file" || !content || !("source" in content)) continue;
    remotes.requireApproval(path, entry.properties, Property.updatePipe);
    remotes.requireApproval(path, entry.properties, Property.install);
  }
}
