/** Collects what a working copy knows of the secrets in a directory, beyond its entries. */
import { isCopied } from "../../../model/entry.ts";
import { below, isWithin, join, type Path } from "../../../model/path.ts";
import type { Properties } from "../../../model/properties.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { scan } from "../../../scan/scan.ts";
import { ScanOption } from "../../../sys/filesystem/threads/scanner.ts";
import type { Remembered } from "../../../waa/path-memory.ts";
import { encodeGuardChanges } from "../../../working-copy/secrets/guard-log.ts";
import { guardedBelow } from "../../../working-copy/secrets/lost-guards.ts";
import { readPurged } from "../../../working-copy/secrets/purged.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { findOtherNames } from "../../commit/select/other-names.ts";
import type { Carried } from "../transfer.ts";

export type CarriedSecrets = Pick<Carried, "memory" | "purged">;

/**
 * Finds the uncommitted files that were renamed or linked from a piped or purged path. The working
 * copy that gets them may not know that path.
 */
function addInherited(
  wc: WorkingCopy,
  top: Path,
  memory: Map<Path, Remembered>,
  purged: Path[],
): void {
  const { secrets, entries } = wc;
  const scopes = [{ path: top, depth: Infinity }];
  // Another machine's split may have put the directory itself outside the boundary already.
  const isOutside = (path: Path): boolean =>
    wc.boundary.exclusions.some((left) => left.top !== top && isWithin(path, left.top));
  const rules = { ...wc.rules(), excluded: isOutside };
  const { changes } = scan(wc.tree, entries, rules, { scopes, options: ScanOption.listAll });
  const names = findOtherNames(wc, changes);
  const isErased = (path: Path): boolean => secrets.isPurged(path) && !entries.get(path);
  for (const { path, entry, stat } of changes) {
    const others = names.get(path) ?? [];
    if (!entry && [path, ...others].some(isErased)) purged.push(path);
    if (stat?.kind !== "file" || memory.has(path) || secrets.guardsAt(path).size > 0) continue;
    const guards = others.map((name) => secrets.guardsAt(name)).find(({ size }) => size > 0);
    if (guards) memory.set(path, { guards });
  }
}

/** Returns the paths as they are named once `fromTop` is called `toTop`. */
export function carriedSecrets(wc: WorkingCopy, fromTop: Path, toTop: Path): CarriedSecrets {
  const isMoving = (path: Path): boolean => path !== fromTop && isWithin(path, fromTop);
  const moved = (path: Path): Path => join(toTop, below(path, fromTop));
  const memory = new Map([...wc.memory.all].filter(([path]) => isMoving(path)));
  // A copy that loses its source may leave the list.
  for (const [path, guards, entry] of guardedBelow(wc.entries, fromTop))
    if (isCopied(entry)) memory.set(path, { guards });
  const purged = readPurged(wc.location).filter(isMoving);
  addInherited(wc, fromTop, memory, purged);
  return {
    memory: new Map(Array.from(memory, ([path, known]) => [moved(path), known])),
    purged: purged.map(moved),
  };
}

/** The value of a revision property that brings the remembered pipes back after a lost WAA. */
export const loggedGuards = ({ memory }: CarriedSecrets): Bytes =>
  encodeGuardChanges(
    new Map(
      [...memory].flatMap(([path, { guards }]): [Path, Properties][] =>
        guards.size > 0 ? [[path, guards]] : [],
      ),
    ),
  );
