/** Sets a working copy up to encrypt its private files with age. */
import type { Context } from "../../config/context.ts";
import { enclosingWorkingCopy, isWorkingCopy, type Location } from "../../config/location.ts";
import {
  currentProperties,
  type Entry,
  type EntryEdits,
  isRegistered,
  withPending,
} from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { nameOf, type Path, ROOT } from "../../model/path.ts";
import { guardsContent, Property } from "../../model/properties.ts";
import { toBuffer } from "../../model/text/bytes.ts";
import { readPatterns, writePatterns } from "../../scan/patterns/pattern-list.ts";
import { parsePattern } from "../../scan/patterns/pattern.ts";
import { ENCRYPT_PATTERN, SECRETS } from "../../scan/patterns/presets.ts";
import { exists, makeFolders, readFile, replaceFile, textOf } from "../../sys/filesystem/files.ts";
import { shippedFile } from "../../sys/installation.ts";
import { secretKeyFile } from "../../working-copy/boundary/boundary.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { readWorkingCopy } from "../../working-copy/working-copy.ts";
import { withLock } from "../recovery.ts";
import { createSettings } from "./create.ts";

/**
 * Keeps etckeeper from committing the key. A .gitignore beside the key overrules all others, and
 * needs no change to a repository.
 */
export function hideKeyFromGit({ areas }: Context): void {
  const file = `${areas.conf}/.gitignore`;
  const [old, rule] = [textOf(file), `/${nameOf(secretKeyFile(areas))}`];
  if (old.split(/\r?\n/).includes(rule)) return;
  const text = `${old.replace(/[^\n]$/, "$&\n")}# This key decrypts the secrets that fsvs stores.\n${rule}\n`;
  replaceFile(file, [toBuffer(text)], 0o644);
}

/** Installs the secrets group and its pattern. An existing group of that name is left as it is. */
function provideGroup({ context, location }: LockedWorkingCopy): void {
  const folder = `${context.areas.conf}/groups`;
  if (!exists(`${folder}/${SECRETS}`)) {
    makeFolders(folder);
    replaceFile(`${folder}/${SECRETS}`, [readFile(shippedFile(`groups/${SECRETS}`))], 0o644);
  }
  const patterns = readPatterns(location, context.warnings);
  if (!patterns.some(({ text }) => text === ENCRYPT_PATTERN))
    writePatterns(location, [...patterns, parsePattern(ENCRYPT_PATTERN, [])]);
}

/**
 * Turns encryption on, and marks the versioned private files so that the next commit encrypts them
 * even if they are unchanged. Returns their paths.
 */
export function encryptPrivateFiles(wc: LockedWorkingCopy): Path[] {
  hideKeyFromGit(wc.context);
  provideGroup(wc);
  const properties = wc.rules().groups.propertiesOf(SECRETS);
  if (!properties.has(Property.commitPipe))
    throw new FsvsError(
      `the group ${SECRETS} that is already defined has no ${Property.commitPipe}`,
      `compare it with ${shippedFile(`groups/${SECRETS}`)}`,
    );
  const edits: EntryEdits = new Map();
  for (const [path, entry] of wc.entries.walk()) {
    if (entry.kind !== "file" || isRegistered(entry) || guardsContent(currentProperties(entry)))
      continue;
    const stat = wc.boundary.excludes(path) ? undefined : wc.tree.stat(path);
    if (stat?.kind !== "file" || !wc.secrets.isPrivate(path, stat)) continue;
    const pendingProperties = new Map([...(entry.pendingProperties ?? []), ...properties]);
    edits.set(path, { ...entry, pendingProperties });
  }
  const marked = [...edits.keys()];
  wc.remotes.approveLocal(properties);
  for (const path of [...wc.memory.all.keys()])
    if (wc.memory.isReleased(path)) wc.memory.setGuards(path, undefined);
  wc.save(edits.set(ROOT, withEncryptMark(wc.entries.root, true)));
  return marked;
}

/** A directory that is about to become a working copy encrypts if the one around it does. */
export function inheritEncryption(context: Context, location: Location): void {
  const { areas } = context;
  if (isWorkingCopy(areas, location.root)) return;
  const outer = enclosingWorkingCopy(areas, location.root);
  if (!outer || !readWorkingCopy(context, outer, (wc) => wc.secrets.isEncrypting())) return;
  withLock(context, location, (wc) => {
    createSettings(wc);
    encryptPrivateFiles(wc);
  });
}

/** The mark tells every other working copy of the URL, such as a restored one, to encrypt too. */
function withEncryptMark(root: Entry, isOn: boolean): Entry {
  const pending = new Map(root.pendingProperties);
  if (root.properties.has(Property.encrypt) === isOn) pending.delete(Property.encrypt);
  else pending.set(Property.encrypt, isOn ? "*" : null);
  return withPending(root, pending);
}

/** Stops encrypting further files. Files that already have a pipe keep it. */
export function stopEncrypting(wc: LockedWorkingCopy): void {
  const patterns = readPatterns(wc.location, wc.context.warnings);
  writePatterns(
    wc.location,
    patterns.filter(({ text }) => text !== ENCRYPT_PATTERN),
  );
  wc.save(new Map([[ROOT, withEncryptMark(wc.entries.root, false)]]));
}
