/** Applies the option `conflict` to paths that changed on both sides. */
import type { ValueOf } from "../../config/option-table.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, type Path } from "../../model/path.ts";
import { inTheWay } from "../plan/plan.ts";

/** With "refuse", as in a checkout, anything that is in the way is an error. */
export type ConflictChoice = ValueOf<"conflict"> | "refuse";

export class ConflictPolicy {
  readonly choice: ConflictChoice;
  /** The paths that changed on both sides. */
  readonly contested = new Set<Path>();

  constructor(choice: ConflictChoice) {
    this.choice = choice;
  }

  /** Records a conflict, or throws if the policy is to stop. */
  record(path: Path, cause: string): void {
    if (this.choice === "refuse") throw inTheWay(path);
    if (this.choice === "stop") {
      throw new FsvsError(
        `cannot update ${dotted(path)}: ${cause}`,
        "commit or revert it, or choose with -o conflict=local, remote, both or merge",
      );
    }
    this.contested.add(path);
  }

  /** Records a conflict as `record` does, and returns whether the local side stays as it is. */
  keepsLocal(path: Path, cause: string): boolean {
    this.record(path, cause);
    return this.isSkipped(path);
  }

  /** Whether there was a conflict at the path, in which the local side was kept. */
  isSkipped(path: Path): boolean {
    return this.choice === "local" && this.contested.has(path);
  }
}
