/** Verifies all that autosave saves, and the mirrors in folders, for the monthly timer. */
import { checkNamedAreas } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import { enclosingWorkingCopy } from "../config/location.ts";
import { isFolderMirror, type Mirror, readMirrors } from "../config/mirrors.ts";
import { FsvsError } from "../model/errors.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { isFolder, realPath } from "../sys/filesystem/files.ts";
import { ownProgram } from "../sys/installation.ts";
import { run } from "../sys/process/child.ts";
import { MirrorAway, MirrorDamaged } from "../upkeep/mirror/history.ts";
import { usualPatience } from "../upkeep/mirror/update.ts";
import { runWorker } from "../upkeep/mirror/worker.ts";
import { listedFolders } from "./autosave.ts";

/** The exit codes of verify. */
const [SOUND, DAMAGED, UNCHECKED] = [0, 1, 2];
/** At idle priority, a busy disk can keep a reader waiting for long. */
const IDLE_ALLOWANCE = 10;

function listedRoots(context: Context): Set<Bytes> {
  const roots = listedFolders(context).flatMap((folder) => {
    const location = isFolder(folder) && enclosingWorkingCopy(context.areas, realPath(folder));
    if (location) return location.root;
    const message = `${folder} is not verified: it is not a working copy`;
    context.report({ type: "skipped", message });
    return [];
  });
  return new Set(roots);
}

/** Each working copy has options of its own, and so gets a process of its own. */
function verifyInChild({ options, report }: Context, root: Bytes, words: readonly Bytes[]): number {
  const code = run({
    argv: [...ownProgram(), "verify", ...words, root],
    variables: options.isSet("password") ? { FSVS_PASSWORD: options.text("password") } : {},
  });
  if (code !== SOUND)
    report({ type: "notice", message: `the check of ${root} ended with exit code ${code}` });
  return code;
}

function verifyMirror(context: Context, mirror: Mirror, tell: (line: Bytes) => void): number {
  const silence = usualPatience(context).silence * IDLE_ALLOWANCE;
  try {
    const revision = runWorker(context, "verify", mirror, { silence });
    tell(`Read the mirror up to revision ${revision}. No fault found.`);
    return SOUND;
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    const isDamaged = error instanceof MirrorDamaged;
    const verdict = isDamaged ? "is damaged" : "is not verified";
    const hint = isDamaged ? `\nhint: ${error.hint}` : "";
    const message = `the mirror ${mirror} ${verdict}: ${error.message}${hint}`;
    context.report({ type: "notice", message });
    if (error instanceof MirrorAway) return SOUND;
    return isDamaged ? DAMAGED : UNCHECKED;
  }
}

/** `words` are the flags for each verify. Returns the exit code, in which damage counts most. */
export function verifyListed(
  context: Context,
  words: readonly Bytes[],
  tell: (line: Bytes) => void,
): number {
  const { areas, options, report } = context;
  checkNamedAreas(areas, options);
  const codes: number[] = [];
  for (const root of listedRoots(context)) {
    tell(`Verifying ${root}`);
    codes.push(verifyInChild(context, root, words));
  }
  const mirrors = readMirrors(areas, ({ message }) => report({ type: "skipped", message }));
  for (const mirror of mirrors.filter(isFolderMirror)) {
    tell(`Verifying the mirror ${mirror}`);
    codes.push(verifyMirror(context, mirror, tell));
  }
  if (codes.length === 0) tell("There is nothing to verify: autosave has no directory to save.");
  if (codes.includes(DAMAGED)) return DAMAGED;
  return codes.every((code) => code === SOUND) ? SOUND : UNCHECKED;
}
