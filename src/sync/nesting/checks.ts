/** The refusals that a split and a join share. */
import type { Url } from "../../config/urls.ts";
import { currentProperties } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { absolute, dotted, isWithin, type Path, ROOT } from "../../model/path.ts";
import { COMMAND_PROPERTIES, type Properties } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { exists } from "../../sys/filesystem/files.ts";
import { causeOf, type Exclusion, isOwnFile } from "../../working-copy/boundary/boundary.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { recoverUnconfirmedCommit } from "../commit/state/record.ts";

export const overlaps = (a: Path, b: Path): boolean => isWithin(a, b) || isWithin(b, a);

/** Returns the one URL of a working copy, and throws unless its entries are all from there. */
export function requireSoleUrl(wc: LockedWorkingCopy): Url {
  const { root } = wc.location;
  const [url, another] = wc.requireUrls();
  if (another) throw new FsvsError(`${root} has several URLs, and a copy can come from only one`);
  recoverUnconfirmedCommit(wc);
  const strays = wc.entries
    .outsideUrls(new Set([url.id]))
    .filter(([path, { origin }]) => path !== ROOT && origin === "repository");
  if (wc.urlState(url).current === 0 || strays.length > 0 || wc.state.hidden.length > 0)
    throw new FsvsError(
      `${root} has entries that are not in ${url.url} yet`,
      `run ${commandFor(wc.location, "save", ROOT)} first`,
    );
  return url;
}

/** Throws unless the entries at and below `top`, and the root's properties, are those of `head`. */
export function requireUpToDate(wc: WorkingCopy, url: Url, top: Path, head: number): void {
  const { base, exceptions, aheadDirectories, inexact } = wc.urlState(url);
  const latest = wc.remotes.repository(url.id).require(ROOT, head);
  const isMixed = [...exceptions.keys(), ...aheadDirectories].some((path) => isWithin(path, top));
  const isHeldBack = [...exceptions.keys()].some((path) => isWithin(top, path));
  if (latest.changedIn <= base && !isMixed && !isHeldBack && !inexact) return;
  throw new FsvsError(
    `${wc.location.root} is not up to date with ${url.url}`,
    `run ${commandFor(wc.location, "update", ROOT)} first`,
  );
}

function leftOutError({ location }: WorkingCopy, exclusion: Exclusion): FsvsError {
  return new FsvsError(
    `${absolute(location.root, exclusion.top)} is left out: ${causeOf(exclusion)}`,
    exclusion.reason === "unmounted" ? "mount it, or save with -o unmounted=accept" : undefined,
  );
}

/** Throws if the directory lies in a part that the outer working copy leaves out. */
export function requireWithinBoundary(outer: WorkingCopy, path: Path): void {
  const around = outer.boundary.exclusions.find(
    (exclusion) =>
      isWithin(path, exclusion.top) && (exclusion.top !== path || isOwnFile(exclusion)),
  );
  if (around) throw leftOutError(outer, around);
}

/** Throws if a filesystem at or below `top` is absent. */
export function requireMounted(wc: WorkingCopy, top: Path): void {
  const absent = wc.boundary.exclusions.find(
    (exclusion) => exclusion.reason === "unmounted" && isWithin(exclusion.top, top),
  );
  if (absent) throw leftOutError(wc, absent);
}

/** The commands that may run for the entries at and below `top`, each with one of its users. */
function commandsBelow(wc: WorkingCopy, top: Path, groups: readonly Bytes[]): Map<Bytes, Bytes> {
  const commands = new Map<Bytes, Bytes>();
  const note = (user: Bytes, properties: Properties): void => {
    for (const name of COMMAND_PROPERTIES) {
      const command = properties.get(name);
      if (command !== undefined) commands.set(command, `the ${name} of ${user}`);
    }
  };
  for (const group of groups) note(`the group ${group}`, wc.rules().groups.propertiesOf(group));
  for (const [path, { guards }] of wc.memory.all)
    if (isWithin(path, top)) note(dotted(path), guards);
  for (const [path, entry] of wc.entries.walk(top)) note(dotted(path), currentProperties(entry));
  return commands;
}

/**
 * Commands run in the root of their working copy. This throws for one that would not work in
 * another root: a filter that misses its file could let a secret through. It returns a notice for
 * each of which that is uncertain.
 */
export function checkCommands(wc: WorkingCopy, top: Path, groups: readonly Bytes[]): Bytes[] {
  const { root } = wc.location;
  return [...commandsBelow(wc, top, groups)].flatMap(([command, user]) => {
    const files = command
      .split(/[\s"'=<>|;&()`]+/)
      .filter((word) => /^[^/$~-]/.test(word) && exists(absolute(root, word)));
    const tie = /FSVS_WC_(ROOT|CONF)/.exec(command)?.[0] ?? files.find((at) => at.includes("/"));
    if (tie !== undefined)
      throw new FsvsError(
        `${user} in ${root} uses ${shellWord(tie)}, which would mean another place afterwards`,
        "change that command to use an absolute path first",
      );
    return files.length === 0
      ? []
      : `${user} ("${command}") runs in another directory from now on; ` +
          `if "${files[0]}" in it is a file, give its absolute path`;
  });
}
