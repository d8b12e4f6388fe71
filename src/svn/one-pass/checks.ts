/** What libsvn would check, or treat in a special way. It is left to do that itself. */
import type { Path } from "../../model/path.ts";
import { type Bytes, isUtf8 } from "../../model/text/bytes.ts";
import { Doubt } from "./doubt.ts";

const SPECIAL_PROPERTY = /^svn:(entry:|wc:|txn-|mergeinfo$|date$)/;

export function checkPath(path: Path): void {
  if (/[\0-\x1f\x7f]|(^|\/)\.{0,2}(\/|$)/.test(path) || !isUtf8(path))
    throw new Doubt(`the path ${path} is unusual`);
}

export function checkProperty(name: Bytes, value: Bytes): void {
  const isUsual = name.startsWith("svn:")
    ? !SPECIAL_PROPERTY.test(name) && !/[\0\r]/.test(value) && isUtf8(value)
    : name !== "";
  if (!isUsual || name.includes("\0")) throw new Doubt(`the property ${name} is unusual`);
}
