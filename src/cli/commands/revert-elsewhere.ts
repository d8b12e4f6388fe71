import { absoluteLocation } from "../../config/areas.ts";
import { FsvsError } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { restoreElsewhere } from "../../sync/revert/restore-elsewhere.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { findTargets, scopesOf } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const revertElsewhereCommand: Command = {
  name: "revert",
  selectedBy: ["to"],
  summary: "Restore entries into another directory",
  usage: ["[-r REV] --to DIR [-N [-N]] PATH..."],
  description: [
    "With --to, the entries and everything below them are written into DIR with their metadata, under their paths from the root of the working copy, which is left alone. The revision is by default the latest. DIR is created if it is missing, and nothing in it is overwritten.",
  ],
  examples: ["fsvs revert -r 12 --to /root/old /etc/ssh"],
  flags: [{ name: "to", value: "DIR", summary: "Restore into this directory." }],
  run(invocation) {
    const { terminal, flags } = invocation;
    expectArguments(invocation, 1);
    const given = flags.value("to");
    if (!given) throw new FsvsError("--to needs a directory");
    const { location, paths } = findTargets(invocation);
    const request = {
      scopes: scopesOf(invocation, paths, 2),
      revision: flags.revision ?? "HEAD",
      folder: absoluteLocation(given),
    };
    terminal.outliveReader();
    reading(invocation, location, (wc) =>
      restoreElsewhere(wc, request, (root) => terminal.showPathsOf(root, [[ROOT, given]])),
    );
  },
};
