/** Entries that hold the output of a command, and have no file on disk. */
import type { Bytes } from "../../model/text/bytes.ts";
import { Change, type LocalChange, marksOf } from "../../model/change.ts";
import {
  blankEntry,
  currentProperties,
  type Entry,
  type EntryEdits,
  isRegistered,
  NO_URL,
} from "../../model/entry.ts";
import { EntryError, FsvsError, isDiskFull, present } from "../../model/errors.ts";
import {
  dotted,
  inScopes,
  inTreeOrder,
  parentOf,
  type Path,
  ROOT,
  type Scope,
} from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import { checkUserProperty } from "../../model/user-property.ts";
import { Filter, shell, TimedOut } from "../../sys/process/child.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import { Md5 } from "../../sys/libraries/hash.ts";
import { Flag } from "../../waa/list/record.ts";
import { markParentsAdded } from "./entry-edits.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

/** Sets the command of a new or registered entry. The next commit stores its output. */
export function register(wc: LockedWorkingCopy, path: Path, command: Bytes, url = NO_URL): void {
  checkUserProperty(Property.command, command);
  const known = wc.entries.get(path);
  if (path === ROOT || (known ? !isRegistered(known) : wc.tree.stat(path))) {
    throw new FsvsError(
      `cannot register ${dotted(path)}: a file of that name exists or is versioned`,
    );
  }
  if (!wc.tree.find(parentOf(path)))
    throw new FsvsError(`cannot register ${dotted(path)}: its directory does not exist`);
  const edits: EntryEdits = new Map();
  markParentsAdded(wc, edits, path);
  const entry: Entry = known ?? { ...blankEntry("file"), origin: "added", absent: true, url };
  const pendingProperties = new Map(entry.pendingProperties).set(Property.command, command);
  wc.remotes.approveLocal(new Map([[Property.command, command]]));
  wc.save(edits.set(path, { ...entry, pendingProperties, unversioned: false }));
}

function runCommand(wc: WorkingCopy, path: Path, entry: Entry, file: Bytes): LocalChange {
  const argv = shell(present(currentProperties(entry).get(Property.command), "command"));
  const seconds = wc.context.options.number("command_timeout");
  return openFile(file, "wx").use((output) => {
    const md5 = new Md5();
    const exitCode = Filter.start(
      { ...wc.remotes.environmentFor(path), argv, seconds },
      (chunk) => {
        md5.update(chunk);
        output.write(chunk);
      },
    ).finish();
    const same =
      md5.hex() === entry.md5 && String(exitCode) === entry.properties.get(Property.exitCode);
    const content = same || entry.origin === "added" ? 0 : Change.content;
    const stat = same ? { ...output.stat(), ...entry.metadata } : output.stat();
    return { path, entry, stat, changes: marksOf(entry) | content, output: { file, exitCode } };
  });
}

/**
 * Runs the registered commands in the scopes, writes their output to `folder`, and adds the results
 * to the scanned changes. With `onFailure`, a command that cannot run does not stop the rest.
 */
export function withCommandOutputs(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  scanned: readonly LocalChange[],
  folder: Bytes,
  onFailure?: (error: EntryError) => void,
): readonly LocalChange[] {
  const wanted = wc.entries
    .withFlag(Flag.command)
    .filter(
      ([path, entry]) =>
        inScopes(path, scopes) &&
        !entry.unversioned &&
        !wc.boundary.excludes(path) &&
        wc.tree.find(parentOf(path)),
    );
  if (wanted.length === 0) return scanned;
  const approve = (path: Path, entry: Entry): void =>
    wc.remotes.requireApproval(path, currentProperties(entry), Property.command);
  if (!onFailure) for (const [path, entry] of wanted) approve(path, entry);
  const changes = new Map(scanned.map((change) => [change.path, change]));
  const run = (path: Path, entry: Entry, index: number): void => {
    approve(path, entry);
    try {
      changes.set(path, runCommand(wc, path, entry, `${folder}/output-${index}`));
    } catch (error) {
      if (!(error instanceof TimedOut)) throw error;
      wc.context.warnings.warn(
        "command-timeout",
        `the command registered as ${dotted(path)} ${error.message} (option command_timeout)`,
      );
    }
  };
  wanted.forEach(([path, entry], index) => {
    try {
      run(path, entry, index);
    } catch (error) {
      if (!onFailure || !(error instanceof FsvsError) || isDiskFull(error)) throw error;
      onFailure(new EntryError(path, error.message, error.hint));
    }
  });
  return inTreeOrder(changes.values(), ({ path }) => path);
}
