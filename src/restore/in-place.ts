import { constants } from "node:fs";
import type { Warnings } from "../config/warnings.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, inContext, unless } from "../model/errors.ts";
import { metadataOf } from "../model/metadata.ts";
import type { Attributes } from "../model/step.ts";
import { encodeXattrs } from "../model/xattrs.ts";
import { attributesOf } from "../sys/filesystem/attributes.ts";
import type { Directory } from "../sys/filesystem/directory.ts";
import { openFile } from "../sys/filesystem/files.ts";
import { xattrsOf } from "../sys/filesystem/xattrs.ts";
import { applyAttributes } from "./attributes.ts";

/**
 * Rewrites a file that cannot be renamed over because it is a mount point, like
 * /etc/hosts in a container.
 */

/** The staged file gets this name once the target may be half written. */
export const begunName = (staged: Bytes): Bytes => `${staged}0000000000`;

/**
 * Copies the staged file into the target, and is safe to repeat after a crash. The target is never
 * more readable than both versions allow.
 */
export function rewriteInPlace(
  directory: Directory,
  name: Bytes,
  staged: Bytes,
  attributes: Attributes,
  warnings: Warnings,
): void {
  const label = directory.labelOf(name);
  const begun = begunName(staged);
  directory.pin(name).use((pinned) => {
    if (pinned.stat().kind !== "file")
      throw new FsvsError(`cannot write ${label}: it is no longer a file`);
    // Open it through the descriptor, so that we can't follow a symlink that has taken its name.
    const target = inContext(`cannot write ${label}`, () =>
      openFile(`/proc/self/fd/${pinned.fd}`, constants.O_RDWR),
    );
    target.use(() => {
      const access = attributesOf(target, label);
      const apply = (wanted: Attributes): void =>
        applyAttributes(access, target.stat(), wanted, warnings);
      if (directory.statOf(staged)) directory.rename(staged, begun);
      const { mode } = target.stat();
      apply({ ...attributes, mode: mode & (attributes.mode ?? mode) });
      directory.openEntry(begun).use((source) => {
        source.readInto((chunk) => target.write(chunk));
        target.truncate(Number(source.stat().size));
      });
      apply(attributes);
      target.flush();
    });
  });
  directory.remove(begun);
}

/** Copies a file to another name in its directory. A mount point cannot be linked or renamed. */
export function copyBeside(
  directory: Directory,
  name: Bytes,
  copy: Bytes,
  warnings: Warnings,
): void {
  // A crashed run may have left a partial copy.
  unless(["ENOENT"], () => directory.remove(copy));
  directory.openEntry(name).use((source) =>
    directory.createFile(copy).use((target) => {
      source.readInto((chunk) => target.write(chunk));
      const wanted = {
        ...metadataOf(source.stat()),
        xattrs: encodeXattrs(xattrsOf(source, source.label).read()),
      };
      applyAttributes(attributesOf(target, target.label), target.stat(), wanted, warnings);
      target.flush();
    }),
  );
}
