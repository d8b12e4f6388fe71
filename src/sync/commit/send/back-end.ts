/** Chooses who writes a revision: libsvn, or for a large first save the one-pass writer. */
import type { Url } from "../../../config/urls.ts";
import { type Path, ROOT } from "../../../model/path.ts";
import type { Properties } from "../../../model/properties.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { localPlaceOf } from "../../../repo/local/local-folder.ts";
import {
  ANY_REVISION,
  commitEdit,
  type CommitResult,
  type Editor,
} from "../../../svn/commit-editor.ts";
import { commitInOnePass } from "../../../svn/one-pass/commit.ts";
import { knownLayout } from "../../../svn/one-pass/layout.ts";
import { isInLocalRepository } from "../../../working-copy/identity/identity.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { CommitItem } from "../planner.ts";
import type { Workload } from "../workload.ts";

/** Makes one revision from what `describe` tells the editor. */
export type BackEnd = (properties: Properties, describe: (editor: Editor) => void) => CommitResult;

/** The deepest existing directory above a URL, and the path from there that has to be created. */
export interface EditBase {
  readonly url: Bytes;
  readonly missing: Path;
}

export function libsvnBackEnd(wc: WorkingCopy, url: Url, base: EditBase): BackEnd {
  const { session } = wc.remotes.repository(url.id);
  return (properties, describe) =>
    session.at(base.url, () => commitEdit(session, properties, ANY_REVISION, describe));
}

const onlyAdds = ({ action, removes, copyFrom, change }: CommitItem): boolean =>
  !removes && !copyFrom && (action === "add" || action === "none" || change.path === ROOT);

/** Undefined unless the commit adds a large tree under a new URL of the local repository. */
export function onePassBackEnd(
  wc: WorkingCopy,
  url: Url,
  base: EditBase,
  head: number,
  { planned, count }: Workload,
): BackEnd | undefined {
  const least = wc.context.options.number("one_pass_entries");
  if (least === 0 || count < least || base.missing === ROOT) return undefined;
  if (!isInLocalRepository(wc.context, url.url) || !planned.every(onlyAdds)) return undefined;
  const place = localPlaceOf(base.url);
  const layout = place && knownLayout(place.folder);
  if (!layout) return undefined;
  const author = wc.remotes.repository(url.id).session.localAuthor();
  return (properties, describe) => {
    const { report } = wc.context;
    report({ type: "debug", topic: "one_pass", message: `writing r${head + 1}` });
    const commit = { layout, head, base: place.path, properties, author, report };
    return commitInOnePass(commit, describe);
  };
}
