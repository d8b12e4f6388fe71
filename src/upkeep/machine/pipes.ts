/** Gives a restored machine the key and the approvals that its pipes need. */
import type { Context } from "../../config/context.ts";
import { EntryError, FsvsError } from "../../model/errors.ts";
import { skipped } from "../../model/events.ts";
import { ROOT } from "../../model/path.ts";
import { COMMAND_PROPERTIES } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { Groups } from "../../scan/patterns/groups.ts";
import { parsePattern } from "../../scan/patterns/pattern.ts";
import { ENCRYPT_PATTERN, SECRETS } from "../../scan/patterns/presets.ts";
import {
  folderOf,
  makeFolders,
  readIfPresent,
  removeFile,
  replaceFile,
} from "../../sys/filesystem/files.ts";
import { shippedFile } from "../../sys/installation.ts";
import { removeVariable } from "../../sys/process/process.ts";
import { secretKeyFile } from "../../working-copy/boundary/boundary.ts";
import { readKey } from "../../working-copy/secrets/age-keys.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { keepingTime } from "./folders.ts";

/**
 * Puts the key from `file` in its place, and runs `work`. If that fails, the key may be the wrong
 * one, so it is taken away again.
 */
export function withKey({ areas }: Context, file: Bytes | undefined, work: () => void): void {
  if (file === undefined) return work();
  const [key, place] = [readKey(file), secretKeyFile(areas)];
  removeVariable("FSVS_AGE_IDENTITY");
  if (readIfPresent(place)) {
    if (readKey(place).equals(key)) return work();
    throw new FsvsError(`${place} holds another key than ${file}`, "move it away, or drop --key");
  }
  makeFolders(areas.conf);
  keepingTime(areas.conf, ROOT, () => replaceFile(place, [key]));
  try {
    work();
  } catch (error) {
    keepingTime(areas.conf, ROOT, () => removeFile(place));
    throw error;
  }
}

/** The two commands of `fsvs encrypt` are taken from this program, so nobody needs to be asked. */
export function approveEncryption({ remotes }: WorkingCopy): void {
  const shipped = folderOf(shippedFile("groups"));
  const groups = Groups.load([parsePattern(ENCRYPT_PATTERN, [])], [shipped]);
  remotes.approveLocal(groups.propertiesOf(SECRETS));
}

/** The approvals were lost with the WAA. Without them, the next save would stop at a pipe. */
export function approveStoredCommands({ entries, remotes, context }: WorkingCopy): void {
  const seen = new Set<Bytes | undefined>([undefined]);
  for (const [path, { properties }] of entries.contentsFirst(ROOT)) {
    for (const name of COMMAND_PROPERTIES) {
      if (seen.has(properties.get(name))) continue;
      seen.add(properties.get(name));
      try {
        remotes.requireApproval(path, properties, name);
      } catch (error) {
        if (!(error instanceof EntryError)) throw error;
        context.report(skipped(error));
      }
    }
  }
}
