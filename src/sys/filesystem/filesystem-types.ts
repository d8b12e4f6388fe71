/** Says what is, or should be, mounted above a path, without touching that path. */
import { unless } from "../../model/errors.ts";
import { relativeTo } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { exists, textOf } from "./files.ts";

const NETWORK_TYPES = /^(nfs4?|cifs|smb3|ceph|afs|9p|lustre|fuse\.(sshfs|glusterfs|rclone|s3fs))$/;

interface Mount {
  readonly point: Bytes;
  readonly type: Bytes;
}

const unescape = (field: Bytes): Bytes =>
  field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

/** Reads a table in the format of fstab, and returns its mounts above the path, innermost last. */
function mountsAbove(location: Bytes, table: Bytes): Mount[] {
  return (unless(["EACCES"], () => textOf(table)) ?? "")
    .split("\n")
    .flatMap((line) => {
      const [, point, type = ""] = /^[ \t]*[^#\s]\S*[ \t]+(\/[^ \t]*)[ \t]+(\S+)/.exec(line) ?? [];
      return point === undefined ? [] : { point: unescape(point).replace(/(.)\/+$/, "$1"), type };
    })
    .filter(({ point }) => relativeTo(location, point) !== undefined)
    .sort((a, b) => a.point.length - b.point.length);
}

const MOUNTED = "/proc/self/mounts";

/** Before an automounter has mounted, fstab says what will come. Where it does not, assume so. */
export function isOnNetwork(location: Bytes): boolean {
  const mount = mountsAbove(location, MOUNTED).at(-1);
  if (mount?.type !== "autofs") return NETWORK_TYPES.test(mount?.type ?? "");
  const planned = mountsAbove(location, "/etc/fstab").find(({ point }) => point === mount.point);
  return !planned || NETWORK_TYPES.test(planned.type);
}

/** The mount point above the path that fstab names, if nothing is mounted there. */
export function absentMountAbove(location: Bytes): Bytes | undefined {
  if (!exists(MOUNTED)) return undefined;
  const mounted = mountsAbove(location, MOUNTED).map(({ point }) => point);
  return mountsAbove(location, "/etc/fstab")
    .map(({ point }) => point)
    .find((point) => point !== "/" && !mounted.includes(point));
}
