/** Writes entries into a directory that is no working copy. Nothing that exists is overwritten. */
import type { Context } from "../config/context.ts";
import type { UrlSpec } from "../config/urls.ts";
import { type Path, ROOT } from "../model/path.ts";
import type { RevisionSpec } from "../model/revision.ts";
import type { Bytes } from "../model/text/bytes.ts";
import type { Observation } from "../scan/observation.ts";
import { withScratchFile } from "../sys/filesystem/temporary/scratch-file.ts";
import { reportInnerCopies } from "../working-copy/boundary/inner.ts";
import { type TargetTree, withTargetTree } from "../working-copy/target-tree.ts";
import { carryOut } from "./plan/carry-out.ts";
import { inTheWay, Plan } from "./plan/plan.ts";
import { planSpilled, spillRules } from "./plan/spilled.ts";
import { adoptLocaleEncoding } from "./setup/create.ts";
import { contentAt, readSnapshot, reportHidden, type Snapshot } from "./snapshot/snapshot.ts";

/**
 * Whether a directory is empty, like a fresh mount point. An export fills it and gives
 * it the stored metadata.
 */
const isVacant = ({ tree }: TargetTree, path: Path): boolean =>
  tree
    .directory(path)
    .list()
    .every(({ path: name }) => name === "lost+found");

export function planExport(
  targetTree: TargetTree,
  { entries, specialTexts, spilled }: Snapshot,
): Plan {
  const plan = new Plan(targetTree, true);
  const reuse = (path: Path, found: Observation): boolean =>
    found.stat.kind === "directory" && isVacant(targetTree, path);
  for (const [path, entry] of entries) {
    if (!plan.canCreate(path, entry)) continue;
    const found = plan.observe(path);
    const attributes = plan.attributesOf(entry);
    if (!found) {
      plan.write({
        path,
        entry,
        content: contentAt(path, entry, specialTexts.get(path)),
        attributes,
        expected: undefined,
        isBase: false,
      });
    } else if (entry.kind === "directory" && reuse(path, found))
      plan.adjust(path, found, attributes);
    else if (path !== ROOT) throw inTheWay(path);
  }
  if (spilled) planSpilled(plan, spilled.nodes, spilled.origin);
  return plan;
}

/** Returns the revision that was exported. */
export function exportTree(
  context: Context,
  root: Bytes,
  spec: UrlSpec,
  revision: RevisionSpec,
): number {
  adoptLocaleEncoding(context);
  return withTargetTree(context, root, spec, (targetTree, url) =>
    withScratchFile(undefined, (scratch) => {
      const number = targetTree.remotes.repository(url).resolve(revision);

      const spill = spillRules(targetTree, scratch);
      const snapshot = readSnapshot(targetTree, url, number, [ROOT], "export", spill);
      carryOut(targetTree, planExport(targetTree, snapshot));
      reportHidden(targetTree, snapshot.absent);
      reportInnerCopies(context, snapshot.entries.get(ROOT));
      return number;
    }),
  );
}
