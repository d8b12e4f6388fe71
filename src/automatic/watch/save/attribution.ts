/** Works out from hints who changed a path. */
import { type Changer, distinctChangers, UNKNOWN_CHANGER } from "../../../model/changed-by.ts";
import { ancestorsOf, type Path } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import type { ChangersAt } from "../../save-message.ts";
import { type Actor, type Batch, type Hint, merged } from "../hints.ts";

/** Returns undefined if nobody was seen at all, as with inotify. */
export function attribute(
  batches: readonly Batch[],
  nameOfUser: (id: number) => Bytes | undefined,
): ChangersAt | undefined {
  const hints = new Map<Path, Hint>();
  for (const hint of batches.flatMap((batch) => batch.hints)) {
    const older = hints.get(hint.path);
    if (hint.actors.length > 0) hints.set(hint.path, older ? merged(older, hint) : hint);
  }
  if (hints.size === 0) return undefined;
  const unseen = batches.some(({ hasGaps }) => hasGaps) ? [UNKNOWN_CHANGER] : [];
  const changerOf = ({ program, login }: Actor): Changer => ({
    program,
    user: login === undefined ? undefined : (nameOfUser(login) ?? String(login)),
  });
  return (path) => {
    const actors = [
      ...ancestorsOf(path).flatMap((above) => hints.get(above)?.movers ?? []),
      ...(hints.get(path)?.actors ?? []),
    ];
    return actors.length > 0 ? distinctChangers([...actors.map(changerOf), ...unseen]) : [];
  };
}
