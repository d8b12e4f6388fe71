import { existingFolder } from "../../config/location.ts";
import { checksumLines } from "../../export/checksums.ts";
import { writeGitHistory } from "../../export/git.ts";
import { ExportSource } from "../../export/source.ts";
import { writeTar } from "../../export/tar.ts";
import { FsvsError } from "../../model/errors.ts";
import { withTargetTree } from "../../working-copy/target-tree.ts";
import type { Command } from "../command.ts";
import { refuseScreen } from "../output/refuse-screen.ts";
import { exportArguments } from "./export.ts";

const FORMATS = ["tar", "sha1sum", "sha256sum", "git"] as const;

export const exportFormatCommand: Command = {
  name: "export",
  selectedBy: ["format"],
  summary: "Write a URL to standard output as an archive, a list of checksums or a git history",
  usage: ["--format FORMAT [-r REV] URL"],
  description: [
    "tar is a pax archive with all metadata. sha1sum and sha256sum list the regular files for the -c of those programs. git is the whole history up to the revision, with its tags, for git fast-import.",
    "Files pass through their update pipes. Those of which the repository has no content are left out, with a warning. The output of a registered command is in the git history alone.",
  ],
  examples: [
    "fsvs export --format tar -r 12 svn://server/hosts/mail/etc | zstd > etc.tar.zst",
    "fsvs export --format sha256sum svn://server/hosts/mail/etc | (cd /etc && sha256sum -c --quiet)",
    "fsvs export --format git svn://server/hosts/mail/etc | git -C etc.git fast-import",
  ],
  flags: [{ name: "format", value: "FORMAT", summary: `One of ${FORMATS.join(", ")}.` }],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    const format = FORMATS.find((name) => name === flags.value("format"));
    if (!format) {
      throw new FsvsError(
        `"${flags.value("format")}" is not a format of export`,
        `use one of: ${FORMATS.join(", ")}`,
      );
    }
    const { spec, wanted } = exportArguments(invocation);
    if (format === "tar" || format === "git") refuseScreen(terminal, `the format ${format}`);
    withTargetTree(context, existingFolder("."), spec, (targetTree, url) => {
      const source = new ExportSource(
        targetTree,
        url,
        targetTree.remotes.repository(url).resolve(wanted),
      );
      if (format === "tar") return writeTar(source, terminal);
      if (format === "git") return writeGitHistory(source, terminal);
      for (const line of checksumLines(source, format === "sha1sum" ? "sha1" : "sha256"))
        terminal.line(terminal.safe(line));
    });
  },
};
