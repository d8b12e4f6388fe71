import { resolveArgument } from "../../config/location.ts";
import { type Bytes, trim } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { MAX_COPY_LIST_LINES } from "../../model/limits.ts";
import {
  below,
  isLegalName,
  isWithin,
  namesOf,
  type Path,
  relativeTo,
  ROOT,
} from "../../model/path.ts";
import { decodeText } from "../../model/text/text-file.ts";
import { type CopyRequest, listCopies, markCopies } from "../../sync/marks/copies.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { readStandardInput } from "../../sys/process/streams.ts";
import type { Command, Invocation } from "../command.ts";
import { changing, reading } from "../open.ts";
import { shownUrl } from "../output/listings/entry-details.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

function dump(invocation: Invocation): void {
  const { terminal } = invocation;
  reading(invocation, findTargets(invocation, []).location, (wc) => {
    const pairs = listCopies(wc).map(
      ([path, source]) =>
        `${terminal.safe(shownUrl(wc, source.url, source.path) ?? "(none)")}\n${terminal.safe(path)}\n`,
    );
    terminal.write(pairs.join(".\n"));
    if (pairs.length === 0) terminal.line("No copyfrom information was written.");
    else if (terminal.isVerbose) terminal.line(`${counted(pairs.length, "copyfrom relation")}.`);
  });
}

/** Reads one source and destination. The source may be a URL, as `copy dump` prints it. */
function parsePair(invocation: Invocation, wc: WorkingCopy, from: Bytes, to: Bytes): CopyRequest {
  // Trim the blanks around a path, unless an entry or a file has exactly that name.
  const readTrimmed = (text: Bytes, read: (text: Bytes) => Path): Path => {
    const path = read(text);
    return text === trim(text) || wc.entries.get(path) || wc.tree.stat(path)
      ? path
      : read(trim(text));
  };
  const pathOf = (text: Bytes): Path => {
    const path = relativeTo(resolveArgument(invocation.context.areas, text), wc.location.root);
    if (path === undefined)
      throw new FsvsError(`${text} is not in the working copy ${wc.location.root}`);
    return path;
  };
  const url = wc.urls
    .filter((known) => isWithin(from, known.url))
    .sort((a, b) => b.url.length - a.url.length)[0];
  const source = readTrimmed(from, url ? (text) => below(text, url.url) : pathOf);
  if (!namesOf(source).every(isLegalName))
    throw new FsvsError(`${from} is not a path in the repository`);
  return {
    from: source,
    to: readTrimmed(to, pathOf),
    url: url?.id,
    revision: invocation.flags.revision,
  };
}

/** Reads the input of `copy load`: pairs of lines, separated by a line that holds a dot. */
function readPairs(invocation: Invocation, wc: WorkingCopy): CopyRequest[] {
  const lines = decodeText(readStandardInput(MAX_COPY_LIST_LINES), "standard input")
    .split("\n")
    .map((text, index) => ({ text, place: `standard input, line ${index + 1}` }))
    .filter(({ text }) => !/^[ \t]*$/.test(text));
  const requests: CopyRequest[] = [];
  for (let at = 0; at < lines.length; at += 3) {
    const [from, to, dot] = lines.slice(at, at + 3);
    if (!from || !to || to.text === ".")
      throw new FsvsError(`${from?.place}: the source has no destination on the line after it`);
    if (dot && !/^[ \t]*\.[ \t]*$/.test(dot.text))
      throw new FsvsError(`${dot.place}: a line with just a dot must follow each pair`);
    requests.push(inContext(from.place, () => parsePair(invocation, wc, from.text, to.text)));
  }
  return requests;
}

export const copyCommand: Command = {
  name: "copy",
  aliases: ["move", "cp", "mv"],
  summary: "Record that an entry was copied or moved",
  usage: ["[-r REV] SOURCE DESTINATION", "dump", "load"],
  description: [
    "Marks the destination as a copy of the source's base, or of the source in the given revision. It keeps the history and the properties, and the commit sends only what differs. Nothing on disk is copied or moved; do that yourself.",
    "dump prints the marks: a line with the source, one with the destination, and a dot between pairs. load reads marks in that form from standard input.",
  ],
  examples: ["mv old.conf new.conf && fsvs move old.conf new.conf"],
  run(invocation) {
    const { terminal, args, flags } = invocation;
    const [first = "dump"] = args;
    if (first === "dump" && args.length <= 1) return dump(invocation);
    if (first === "load" && args.length === 1) {
      return changing(invocation, findTargets(invocation, []).location, (wc) => {
        const requests = readPairs(invocation, wc);
        markCopies(wc, requests);
        terminal.remark(`${counted(requests.length, "copyfrom relation")} loaded.`);
      });
    }
    expectArguments(invocation, 2, 2);
    const { location, paths } = findTargets(invocation);
    const [from, to = ROOT] = paths;
    changing(invocation, location, (wc) =>
      markCopies(wc, [{ from, to, revision: flags.revision }]),
    );
  },
};
