/** Works out from hints who changed a path. */
import { type Changer, distinctChangers, UNKNOWN_CHANGER } from "../../../model/changed-by.ts";
import { ancestorsOf } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import type { ChangersAt } from "../../save-message.ts";
import { type Actor, type Batch, byPath } from "../hints.ts";

/** Returns undefined if nobody was seen at all, as with inotify. */
export function attribute(
  batches: readonly Batch[],
  nameOfUser: (id: number) => Bytes | undefined,
): ChangersAt | undefined {
  const hints = byPath(batches.flatMap((it) => it.hints).filter(({ actors }) => actors.length > 0));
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
