/**
 * A join changes the settings after its revision. If the machine is lost before they are saved, it
 * is restored with those of a working copy that no longer exists.
 */
import type { Context } from "../../config/context.ts";
import { enclosingWorkingCopy, type Location } from "../../config/location.ts";
import { writeRecords } from "../../config/record-file.ts";
import type { Url } from "../../config/urls.ts";
import { present } from "../../model/errors.ts";
import { join, relativeTo, ROOT } from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { Names } from "../../repo/names.ts";
import { Repository } from "../../repo/repository.ts";
import { folderOf } from "../../sys/filesystem/files.ts";
import { innerCopiesOf } from "../../working-copy/boundary/inner.ts";
import { formerPlacesIn, isUrlOf } from "../../working-copy/identity/former-places.ts";
import { readableStateAt, readableUrls } from "../../working-copy/known.ts";
import { addPurged, readPurged } from "../../working-copy/secrets/purged.ts";
import { readWorkingCopy } from "../../working-copy/working-copy.ts";
import { withLock } from "../recovery.ts";
import { coverAfterJoin } from "./autosave-list.ts";
import { patternsAfterJoin } from "./carry/patterns.ts";
import { copyGroups, removeSettings } from "./carry/settings.ts";

/** Says where one of the machine's URLs can be read now, and at which revision. */
type SourceOf = (url: Url) => { url: Url; revision: RevisionSpec };

/** A machine that has committed to the inner URL since has not taken part in the join. */
function wasJoined(
  context: Context,
  outer: Location,
  inner: Location,
  sourceOf: SourceOf,
): boolean {
  const path = present(relativeTo(inner.root, outer.root), "path");
  const root = readableStateAt(context.areas, outer)?.entries.root;
  const [url, another] = readableUrls(inner);
  if (!root || !url || another || innerCopiesOf(root).has(path)) return false;
  const joined = formerPlacesIn(root.properties).findLast(
    (former) => former.path === path && isUrlOf(former, url.url),
  );
  if (!joined) return false;
  const source = sourceOf(url);
  const repository = Repository.open(source.url.url, new Names(), context);
  try {
    const node = repository.stat(ROOT, repository.resolve(source.revision));
    return !node || node.changedIn <= joined.until;
  } finally {
    repository.session.close();
  }
}

/** Changes the restored settings as the join did. Returns false if `inner` was not joined. */
export function repeatJoin(context: Context, inner: Location, sourceOf: SourceOf): boolean {
  const { areas, report } = context;
  const outer = inner.root === "/" ? undefined : enclosingWorkingCopy(areas, folderOf(inner.root));
  if (!outer || !wasJoined(context, outer, inner, sourceOf)) return false;
  const path = present(relativeTo(inner.root, outer.root), "path");
  withLock(context, outer, (wc) => {
    const { patterns } = readWorkingCopy(context, inner, (part) =>
      patternsAfterJoin(wc, part, path),
    );
    copyGroups(inner, outer, [outer.conf, areas.conf]);
    writeRecords(`${outer.conf}/Ign`, true, patterns);
    addPurged(
      outer,
      readPurged(inner).map((at) => join(path, at)),
    );
    coverAfterJoin(context, outer, inner);
    removeSettings(inner);
  });
  report({
    type: "notice",
    message: `${inner.ownRoot} was joined to ${outer.ownRoot} after the settings were last saved, so those now show as changed`,
  });
  return true;
}
