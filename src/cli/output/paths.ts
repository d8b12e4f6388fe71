/** How paths are printed: the option `path`. */
import type { ValueOf } from "../../config/option-table.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { lazy } from "../../model/lazy.ts";
import { absolute, ancestorsOf, below, dotted, relativeTo, type Path } from "../../model/path.ts";
import { environment } from "../../sys/process/process.ts";

export type PathFormat = (path: Path) => Bytes;

/** Each argument's path, and how the user spelled it: undefined if no argument was given. */
export type GivenPaths = readonly (readonly [Path, Bytes | undefined])[];

function fromArguments(root: Bytes, given: GivenPaths): PathFormat {
  const spellings = new Map([...given].reverse());
  return (path) => {
    const start = spellings.has(path)
      ? path
      : ancestorsOf(path).findLast((above) => spellings.has(above));
    if (start === undefined) return absolute(root, path);
    const [argument, rest] = [spellings.get(start), below(path, start)];
    if (argument === undefined) return rest || ".";
    return rest === "" || argument.endsWith("/") ? argument + rest : `${argument}/${rest}`;
  };
}

type PathTest = (path: Path) => boolean;

/**
 * Shortens paths with the variables whose names start with WC. With `anywhere`, a variable may name
 * any directory above the entry. Without it, it must name an entry of the list.
 */
function fromVariables(root: Bytes, anywhere: boolean, isListed: PathTest): PathFormat {
  const isUsable = (folder: Bytes): boolean => {
    const path = relativeTo(folder, root);
    return anywhere || (path !== undefined && isListed(path));
  };
  // The list is not open until the first path is printed.
  const variables = lazy(() =>
    [...environment()]
      .filter(([name, value]) => name.startsWith("WC") && value.startsWith("/"))
      .map(([name, value]) => ({ name, folder: value.replace(/(.)\/+$/s, "$1") }))
      .filter(({ folder }) => isUsable(folder))
      .sort((a, b) => b.folder.length - a.folder.length),
  );
  return (path) => {
    const location = absolute(root, path);
    for (const { name, folder } of variables()) {
      const rest = relativeTo(location, folder);
      if (rest !== undefined && !(anywhere && rest === ""))
        return rest === "" ? `$${name}` : `$${name}/${rest}`;
    }
    return location;
  };
}

export function pathFormat(
  style: ValueOf<"path">,
  root: Bytes,
  given: GivenPaths,
  isListed: PathTest = () => true,
): PathFormat {
  if (style === "wcroot") return dotted;
  if (style === "absolute") return (path) => absolute(root, path);
  if (style === "environment" || style === "full-environment")
    return fromVariables(root, style === "full-environment", isListed);
  return fromArguments(root, given);
}
