import { checkNamedAreas } from "../../config/areas.ts";
import { existingFolder, locationOf } from "../../config/location.ts";
import {
  looksLikeUrl,
  parseUrlSpec,
  salvageUrls,
  type Url,
  type UrlSpec,
} from "../../config/urls.ts";
import { byteFromHex, type Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { FsvsError } from "../../model/errors.ts";
import { parseLines } from "../../model/text/text-file.ts";
import { addUrls } from "../../sync/setup/create.ts";
import { withLock } from "../../sync/recovery.ts";
import { loadUrls } from "../../sync/setup/relocate.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { isRepository } from "../../repo/local/local-folder.ts";
import { isFolder, realPath } from "../../sys/filesystem/files.ts";
import { readStandardInput } from "../../sys/process/streams.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { urlOfFolder } from "../arguments/repository-target.ts";
import { enter, findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

const PLAIN_FORMAT = "name:%n,prio:%p,target:%t,ro:%R,%u\\n";
const VERBOSE_FORMAT =
  '%u\\n\\tname: "%n"; priority: %p; current revision: %r; target: %t; readonly:%R\\n';
const ESCAPES: Readonly<Record<string, Bytes>> = {
  "\\n": "\n",
  "\\r": "\r",
  "\\t": "\t",
  "\\f": "\f",
  "\\\\": "\\",
  "%%": "%",
};

function formatUrl(wc: WorkingCopy, url: Url, format: Bytes): Bytes {
  const fields: Readonly<Record<string, () => Bytes | number>> = {
    "%n": () => url.name,
    "%p": () => url.priority,
    "%t": () => url.target,
    "%r": () => wc.urlState(url).current,
    "%R": () => Number(url.readOnly),
    "%u": () => url.url,
    "%I": () => url.id,
  };
  return format.replace(/\\x[\da-fA-F]{2}|[\\%].?/gs, (code) => {
    const text =
      code.length === 4 ? byteFromHex(code.slice(2)) : (ESCAPES[code] ?? fields[code]?.());
    if (text === undefined)
      throw new FsvsError(`the format has the unknown code "${code}"`, 'see "fsvs help urls"');
    return String(text);
  });
}

function dump(invocation: Invocation, format: Bytes | undefined): void {
  const { terminal } = invocation;
  reading(invocation, findTargets(invocation, []).location, (wc) => {
    for (const url of wc.urls)
      terminal.write(
        formatUrl(wc, url, format ?? (terminal.isVerbose ? VERBOSE_FORMAT : PLAIN_FORMAT)),
      );
  });
}

/** "init" is short for this command, so people give it a directory, as they do with git. */
function parseArgument(argument: Bytes): UrlSpec {
  if (looksLikeUrl(argument) || argument.includes(":") || argument === "")
    return parseUrlSpec(argument);
  throw new FsvsError(
    `"${argument}" is not a usable URL: ${isFolder(argument) ? "it is a directory" : "it has no scheme"}`,
    isRepository(argument)
      ? `for the repository there, write ${urlOfFolder(realPath(argument))}`
      : `to start keeping the history of a directory, run "fsvs save ${shellWord(argument)}"; ` +
          "a URL starts with file://, svn://, svn+ssh://, http:// or https://",
  );
}

export const urlsCommand: Command = {
  name: "urls",
  aliases: ["initialize"],
  summary: "Set or show the URLs of a working copy",
  usage: ["URL...", "dump [FORMAT]", "load"],
  description: [
    "Makes the current directory a working copy of the URLs, or adds them to its list. Giving a known URL or name again changes its settings. fsvs-url-format(5) describes names, priorities, target revisions and the read-only flag.",
    "load replaces the list with the lines of standard input; a new URL that leads to the history of an old one takes its place, as with relocate. dump prints it; in a format, %u is the URL, %n its name, %p its priority, %t its target, %r its current revision, %R the read-only flag and %I its number, and \\n, \\r, \\t, \\f and \\xHH stand for characters.",
  ],
  examples: ["cd /etc && fsvs urls svn://server/hosts/mail/etc", "fsvs urls dump '%n %r\\n'"],
  run(invocation) {
    const { context, terminal, args } = invocation;
    const [first = "dump", second] = args;
    if (first === "dump" || first === "load")
      expectArguments(invocation, 0, first === "dump" ? 2 : 1);
    if (first === "dump") return dump(invocation, second);

    checkNamedAreas(context.areas, context.options);
    const specs =
      first === "load"
        ? parseLines(readStandardInput(), "standard input", parseUrlSpec)
        : args.map(parseArgument);
    const location = locationOf(context.areas, existingFolder("."));
    enter(invocation, location, []);
    if (first === "load") withLock(context, location, (wc) => loadUrls(wc, specs), salvageUrls);
    else withLock(context, location, (wc) => addUrls(wc, specs));
    if (first === "load") terminal.remark(`${counted(specs.length, "URL")} loaded.`);
  },
};
