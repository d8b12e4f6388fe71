/** Supports the property fsvs:install, a command that puts a staged file in place. */
import type { Bytes } from "../../model/text/bytes.ts";
import { dateOf, octalMode } from "../../model/metadata.ts";
import { Property } from "../../model/properties.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import type { Write } from "./plan.ts";

export const installCommand = ({ entry, content }: Write): Bytes | undefined =>
  entry.kind === "file" && content && "source" in content
    ? entry.properties.get(Property.install)
    : undefined;

export function installVariables(
  targetTree: TargetTree,
  { path, entry, attributes }: Write,
): Record<string, Bytes> {
  const { mode, uid, gid, mtime } = { ...entry.metadata, ...attributes };
  const { users, groups } = targetTree.remotes.accounts();
  const date = dateOf(mtime);
  const two = (value: number): string => String(value).padStart(2, "0");
  const minute = [date.getMonth() + 1, date.getDate(), date.getHours(), date.getMinutes()]
    .map(two)
    .join("");
  return {
    ...targetTree.remotes.environmentFor(path, entry.revision).variables,
    u: users.nameOf(uid) ?? String(uid),
    U: String(uid),
    g: groups.nameOf(gid) ?? String(gid),
    G: String(gid),
    m: octalMode(mode),
    t: `${date.getFullYear()}${minute}.${two(date.getSeconds())}`,
  };
}
