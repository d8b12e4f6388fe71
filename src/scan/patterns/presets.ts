/** Reads the ignore presets, which are the lists of patterns in etc/ignore. */
import type { Location } from "../../config/location.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { parseLines } from "../../model/text/text-file.ts";
import { isFolder, readFile, realPath } from "../../sys/filesystem/files.ts";
import { shippedFile } from "../../sys/installation.ts";
import { variable } from "../../sys/process/process.ts";
import { parsePattern, type Pattern } from "./pattern.ts";

/** The group of the files that are encrypted. */
export const SECRETS = "secrets";

/** `fsvs encrypt` adds this pattern. While it is in the list, private files are encrypted. */
export const ENCRYPT_PATTERN = `group:${SECRETS},mode:04:0`;

/** Each preset's lists, with the directory that a list's "./" stands for. */
const PRESETS = {
  etc: [["etc", "./"]],
  home: [["home", "./"]],
  root: [
    ["root", "./"],
    ["etc", "./etc/"],
    ["home", "./root/"],
    ["home", "./home/*/"],
  ],
} as const;

export type PresetName = keyof typeof PRESETS;

export function presetNamed(name: Bytes): PresetName {
  if (Object.hasOwn(PRESETS, name)) return name as PresetName;
  throw new FsvsError(
    `there is no preset "${name}"`,
    `use one of: ${Object.keys(PRESETS).join(", ")}`,
  );
}

export function fittingPreset({ root, ownRoot }: Location): PresetName | undefined {
  if (ownRoot === "/") return "root";
  if (ownRoot === "/etc") return "etc";
  const home = variable("HOME");
  const isOurs = home !== undefined && isFolder(home) && realPath(home) === root;
  return isOurs || /^\/(root|home\/[^/]+)$/.test(ownRoot) ? "home" : undefined;
}

function readPreset(name: PresetName): Pattern[] {
  return [["common", "./"] as const, ...PRESETS[name]].flatMap(([list, directory]) => {
    const file = shippedFile(`ignore/${list}`);
    return parseLines(readFile(file), file, (line) =>
      parsePattern(line.replace(/^\.\//, directory), []),
    );
  });
}

/** Adds the preset's patterns that the list lacks. The user's own patterns keep precedence. */
export function withPreset(
  patterns: readonly Pattern[],
  name: PresetName,
): { patterns: Pattern[]; added: Pattern[] } {
  const added = readPreset(name).filter(({ text }) => !patterns.some((old) => old.text === text));
  // Insert them before the secrets pattern, which would otherwise match private
  // backups and caches first.
  const at = patterns.findIndex(({ group }) => group === SECRETS);
  return { patterns: patterns.toSpliced(at < 0 ? patterns.length : at, 0, ...added), added };
}
