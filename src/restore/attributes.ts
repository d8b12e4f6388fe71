/**
 * Gives an entry its owner, extended attributes, mode and time, in the order that keeps them all.
 */
import type { WarningName, Warnings } from "../config/warnings.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, succeeds, SystemError, unless } from "../model/errors.ts";
import { SETGID, SETUID, type FileStat } from "../model/metadata.ts";
import type { Attributes } from "../model/step.ts";
import { ACCESS_ACL, CAPABILITY, decodeXattrs, DEFAULT_ACL, type Xattrs } from "../model/xattrs.ts";
import { attributesAt, attributesOf, type AttributeAccess } from "../sys/filesystem/attributes.ts";
import type { Directory } from "../sys/filesystem/directory.ts";
import type { OpenFile } from "../sys/filesystem/file.ts";
import { userId } from "../sys/process/process.ts";
import type { XattrAccess } from "../sys/filesystem/xattrs.ts";

/** The kernel gives every file a label, and lets nobody remove it. */
const SELINUX_LABEL = "security.selinux";

/**
 * Returns whether `work` succeeded. A failed system call only warns, unless the
 * disk is full or failing.
 */
function tolerate(
  warnings: Warnings,
  name: (error: SystemError) => WarningName,
  work: () => void,
): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (!(error instanceof SystemError) || ["ENOSPC", "EDQUOT", "EIO"].includes(error.code))
      throw error;
    warnings.warn(name(error), error.message);
    return false;
  }
}

const chownWarning = ({ code }: SystemError): WarningName =>
  // EINVAL is how a user namespace refuses an owner.
  code === "EPERM" || code === "EINVAL" ? "chown-eperm" : "chown-other";
const chmodWarning = ({ code }: SystemError): WarningName =>
  code === "EPERM" ? "chmod-eperm" : "chmod-other";

function setXattrs(access: XattrAccess, text: Xattrs, warnings: Warnings): void {
  const wanted = decodeXattrs(text);
  const present = unless(["EACCES"], () => access.read()) ?? new Map<Bytes, Bytes>();
  const attempt = (work: () => void): boolean => tolerate(warnings, () => "restore-xattr", work);
  for (const name of present.keys()) {
    if (!wanted.has(name) && name !== SELINUX_LABEL) attempt(() => access.remove(name));
  }
  // An access ACL changes the mode, and may take away our right to set the others.
  const names = [...wanted.keys()].sort(
    (a, b) => Number(a === ACCESS_ACL) - Number(b === ACCESS_ACL),
  );
  for (const name of names) {
    const value = wanted.get(name) ?? "";
    if (present.get(name) !== value) attempt(() => access.set(name, value));
  }
}

function setOwner(
  access: AttributeAccess,
  current: FileStat,
  wanted: Attributes,
  warnings: Warnings,
): number {
  const { uid = current.uid, gid = current.gid } = wanted;
  if (tolerate(warnings, chownWarning, () => access.chown(uid, gid))) return 0;
  const hasGroup =
    gid === current.gid || succeeds(["EPERM", "EINVAL"], () => access.chown(undefined, gid));
  // Return the bits to leave off: with the wrong owner or group, setuid and setgid would grant
  // someone else's rights.
  return (
    (uid === current.uid ? 0 : SETUID) | (hasGroup || current.kind === "directory" ? 0 : SETGID)
  );
}

export function applyAttributes(
  access: AttributeAccess,
  current: FileStat,
  wanted: Attributes,
  warnings: Warnings,
): void {
  const { uid = current.uid, gid = current.gid, mode = current.mode, mtime, xattrs } = wanted;
  const newOwner = uid !== current.uid || gid !== current.gid;
  const isLink = current.kind === "link";
  const chmod = (to: number): void => void tolerate(warnings, chmodWarning, () => access.chmod(to));

  // Narrow the mode before the chown, so that the new owner and group never get the old, wider
  // rights. The chown also clears setuid bits and capabilities, which are set again below.
  if (newOwner && !isLink && current.mode & ~mode & 0o077) chmod(current.mode & mode);
  const capability =
    newOwner && xattrs === undefined && current.kind === "file" && current.links > 0
      ? access.xattrs.read().get(CAPABILITY)
      : undefined;
  const withheld = newOwner ? setOwner(access, current, wanted, warnings) : 0;
  if (capability !== undefined)
    tolerate(
      warnings,
      () => "restore-xattr",
      () => access.xattrs.set(CAPABILITY, capability),
    );

  // Only a user who may write a file may set its user attributes.
  const unlock =
    xattrs !== undefined && !isLink && !(current.mode & 0o200) && current.uid === userId();
  if (unlock) chmod(current.mode | 0o200);
  if (xattrs !== undefined) setXattrs(access.xattrs, xattrs, warnings);
  if (!isLink && (newOwner || unlock || xattrs || mode !== current.mode)) chmod(mode & ~withheld);
  if (mtime !== undefined && mtime !== current.mtime)
    tolerate(warnings, chmodWarning, () => access.touch(mtime));
}

/** Removes the ACLs that a new directory inherited, so that its contents don't inherit them too. */
export function dropInheritedAcls(access: XattrAccess): void {
  for (const name of [DEFAULT_ACL, ACCESS_ACL])
    unless(["ENODATA", "ENOTSUP", "EACCES"], () => access.remove(name));
}

/** Sets the attributes of the named entry. Throws if it no longer has that inode. */
export function applyAttributesAt(
  directory: Directory,
  name: Bytes,
  label: Bytes,
  inode: bigint,
  wanted: Attributes,
  warnings: Warnings,
): void {
  directory.pin(name).use((pinned) => {
    const current = pinned.stat();
    if (current.inode !== inode)
      throw new FsvsError(`${label} was replaced while it was being restored`);
    const { kind } = current;
    const opened: OpenFile | undefined =
      kind === "file" || kind === "directory"
        ? unless(["EACCES"], () => directory.openEntry(name, kind))
        : undefined;
    if (!opened)
      return applyAttributes(
        attributesAt(directory, name, pinned, label),
        current,
        wanted,
        warnings,
      );
    opened.use((file) => {
      if (file.stat().inode === inode)
        applyAttributes(attributesOf(file, label), current, wanted, warnings);
    });
  });
}
