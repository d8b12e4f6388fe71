/** Recognises the files in which an editor keeps the text of the file beside them. */
import { join, nameOf, parentOf, type Path } from "./path.ts";

/** Swap, undo and backup files, and the drafts of vipw, visudo and the account tools. */
const EDITOR_NAMES = [
  /^\.(.+)\.(?:sw[a-px]|un~|kate-swp)$/s,
  /^#(.+)#$/s,
  /^(.+)(?:~|\+|\.edit|\.tmp|\.save)$/s,
];

/** Returns the paths whose text this one may hold, going by its name. */
export function editedFilesOf(path: Path): Path[] {
  const name = nameOf(path);
  return EDITOR_NAMES.flatMap((pattern, index) => {
    const stem = pattern.exec(name)?.[1];
    if (stem === undefined) return [];
    // vim adds no second dot: the swap file of .netrc is .netrc.swp.
    return (index === 0 ? [stem, `.${stem}`] : [stem]).map((it) => join(parentOf(path), it));
  });
}
