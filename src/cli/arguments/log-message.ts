/** The log message of a commit, from -m, -F or an editor. */
import type { LocalChange } from "../../model/change.ts";
import { type Bytes, isUtf8, toBuffer } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { decodeText, withUnixNewlines } from "../../model/text/text-file.ts";
import { converter, localeEncoding, UTF8 } from "../../sys/libraries/charset.ts";
import { run, shell } from "../../sys/process/child.ts";
import { openFile, withPrivateFolder } from "../../sys/filesystem/files.ts";
import { variable } from "../../sys/process/process.ts";
import { readLimited, STDIN } from "../../sys/process/streams.ts";
import type { Invocation } from "../command.ts";
import { messageTemplate, withoutTemplate } from "../output/message-template.ts";

const readMessage = (file: Bytes): Buffer =>
  openFile(file, "r").use(({ fd }) => readLimited(fd, file));

/** A repository takes only UTF-8 with LF line ends. */
function storable({ context }: Invocation, text: Bytes, source: Bytes): Bytes {
  if (text.includes("\0")) throw new FsvsError(`${source} holds a NUL byte, so it is not text`);
  const encoding = [localeEncoding(), context.options.text("encoding")].find(
    (name) => name && name !== UTF8,
  );
  const unicode = isUtf8(text) ? text : encoding && converter(encoding, UTF8)(text);
  if (unicode === undefined) {
    const lines = withUnixNewlines(text).split("\n");
    const line = lines.findIndex((part) => !isUtf8(part)) + 1;
    throw new FsvsError(
      `${source} is not UTF-8 in line ${line}`,
      "save it as UTF-8, or run fsvs in the locale that it was written in",
    );
  }
  if (unicode === "" && !context.options.flag("empty_message"))
    throw new FsvsError("the log message is empty, which the option empty_message forbids");
  return withUnixNewlines(unicode);
}

/** The message from -m or -F, if there is one. */
export function givenMessage(invocation: Invocation): Bytes | undefined {
  const [text, file] = [invocation.flags.value("message"), invocation.flags.value("file")];
  if (text !== undefined && file !== undefined)
    throw new FsvsError("give the log message with -m or with -F, not both");
  if (file === undefined)
    return text === undefined ? undefined : storable(invocation, text, "the log message");
  return storable(
    invocation,
    decodeText(file === "-" ? readLimited(STDIN, "standard input") : readMessage(file), file),
    `the log message in ${file}`,
  );
}

/**
 * Asks for a message in an editor. On a terminal the file lists the `changes`, and leaving it
 * without a message is an error. A script's editor gets an empty file, and may leave it so.
 */
export function editedMessage(
  invocation: Invocation,
  changes: readonly LocalChange[] = [],
  count = changes.length,
): Bytes {
  const { terminal } = invocation;
  const outcome = `nothing was ${invocation.command.name === "commit" ? "committed" : "changed"}`;
  const editor =
    variable("EDITOR") ?? variable("VISUAL") ?? (terminal.isInteractive ? "vi" : undefined);
  if (editor === undefined)
    throw new FsvsError(
      "a log message is needed, and there is no terminal for an editor",
      "give one with -m or -F",
    );
  const template = terminal.isInteractive ? messageTemplate(terminal, changes, count) : "";
  const edited = withPrivateFolder((folder) => {
    const file = `${folder}/message`;
    openFile(file, "wx").use((opened) => opened.write(toBuffer(template)));
    terminal.flush();
    const code = run({ argv: shell(`${editor} "$1"`, file) });
    if (code !== 0)
      throw new FsvsError(`${outcome}: the editor (${editor}) failed with exit code ${code}`);
    return decodeText(readMessage(file), "the log message");
  });
  const message = template === "" ? edited : withoutTemplate(edited, template);
  if (template !== "" && message === "")
    throw new FsvsError(`${outcome}: the log message is empty`, "to go without one, use -m ''");
  return storable(invocation, message, "the log message");
}
