import type { Location } from "../../config/location.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { isLegalName, relativeTo, type Path } from "../../model/path.ts";
import { escapeGlob } from "../../scan/patterns/glob.ts";
import type { Command } from "../command.ts";
import { findTargets } from "../arguments/targets.ts";
import { addPatterns } from "./groups.ts";

/** Rewrites an absolute pattern, or one from the current directory, to start at the root. */
function fromRoot(location: Location, here: Path, argument: Bytes): Bytes {
  const inside = argument.startsWith("/")
    ? relativeTo(argument, location.root)
    : `${escapeGlob(here)}/${argument}`;
  const outside = new FsvsError(
    `the pattern "${argument}" lies outside the working copy ${location.root}`,
  );
  if (inside === undefined) throw outside;
  const names: Bytes[] = [];
  for (const name of inside.split("/")) {
    if (name === ".." && names.pop() === undefined) throw outside;
    if (isLegalName(name)) names.push(name);
  }
  return `./${names.join("/")}${argument.endsWith("/") ? "/" : ""}`;
}

export const relIgnoreCommand: Command = {
  name: "rel-ignore",
  aliases: ["ri", "r-i"],
  summary: "Ignore paths, given from the current directory",
  usage: ["[prepend | append | at=N] PATH..."],
  description: [
    "Like ignore, but each argument is a path, with or without wildcards. It is stored as a pattern from the root of the working copy.",
  ],
  examples: ["cd /etc/X11 && fsvs rel-ignore 'xorg.conf.*'"],
  run(invocation) {
    const { location, paths } = findTargets(invocation, []);
    addPatterns(invocation, location, (argument) => fromRoot(location, paths[0], argument));
  },
};
