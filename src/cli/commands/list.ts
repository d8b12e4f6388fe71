import type { Bytes } from "../../model/text/bytes.ts";
import type { Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { octalMode } from "../../model/metadata.ts";
import { dotted, inTreeOrder, ROOT, type Path } from "../../model/path.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Command } from "../command.ts";
import { JSON_FLAG, NULL_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import { knownSize } from "../output/listings/status-line.ts";
import type { Terminal } from "../output/terminal.ts";
import { findTargets, scopesOf } from "../arguments/targets.ts";

function columns(entry: Entry): Bytes {
  const { mode, uid, gid, mtime } = entry.metadata;
  const size = String(knownSize(entry) ?? (entry.kind === "directory" ? "dir" : "-"));
  const owners = `${uid}:${gid}`.padEnd(11);
  return `${octalMode(mode)}  ${owners} ${size.padStart(10)}  ${formatTime(mtime)}  `;
}

function print(terminal: Terminal, path: Path, entry: Entry): void {
  const { mode, uid, gid, mtime } = entry.metadata;
  if (terminal.format === "null") terminal.write(`${terminal.path(path)}\0`);
  else if (terminal.format === "text")
    terminal.line((terminal.isVerbose ? columns(entry) : "") + terminal.path(path));
  else
    terminal.json({
      type: "entry",
      path: terminal.rawPath(path),
      kind: entry.kind,
      size: knownSize(entry),
      mode: octalMode(mode),
      uid,
      gid,
      mtime: formatTime(mtime),
    });
}

function refuseUnversioned(wc: WorkingCopy, paths: readonly Path[]): void {
  const unknown = paths.find((path) => !wc.entries.get(path));
  if (unknown !== undefined) throw new FsvsError(`${dotted(unknown)} is not versioned`);
}

export const listCommand: Command = {
  name: "list",
  summary: "Print the versioned entries",
  usage: ["[-v] [-N [-N]] [PATH...]"],
  description: [
    "Prints the path of each entry at and below the paths that is versioned or marked to be, but not the root itself. With -v it adds the recorded mode, owner, size and time. It reads neither the files nor the repository; for the entries of a revision, use find.",
  ],
  examples: ["fsvs list /etc/ssh", "fsvs list -0 /etc | xargs -0 ls -ld"],
  flags: [JSON_FLAG, NULL_FLAG],
  run(invocation) {
    const { location, paths } = findTargets(invocation);
    reading(invocation, location, (wc) => {
      refuseUnversioned(wc, paths);
      const found = new Map(
        scopesOf(invocation, paths, 2).flatMap(({ path, depth }) => wc.entries.walk(path, depth)),
      );
      found.delete(ROOT);
      for (const [path, entry] of paths.length > 1 ? inTreeOrder(found, ([at]) => at) : found)
        print(invocation.terminal, path, entry);
    });
  },
};
