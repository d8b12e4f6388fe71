import { Options } from "../config/options.ts";
import { Warnings } from "../config/warnings.ts";
import { encodeUtf8, toBuffer } from "../model/text/bytes.ts";
import { FsvsError, Interrupted, OutputClosed } from "../model/errors.ts";
import { shareStandardStreams } from "../sys/process/child.ts";
import { commandLine, exitAtOnce } from "../sys/process/process.ts";
import { dieOfSignal, stopRequested, takeOverSignals } from "../sys/process/signals.ts";
import { STDERR, writeAll } from "../sys/process/streams.ts";
import { noteChrootVariables } from "./chroot-notice.ts";
import type { CommandTable } from "./arguments/command-table.ts";
import { showHelp } from "./commands/help.ts";
import { splitCommandLine } from "./arguments/flags.ts";
import { Terminal } from "./output/terminal.ts";
import { addSettings, createContext, warningSettings } from "./arguments/settings.ts";
import { withSudoHint } from "./arguments/sudo.ts";
import { VERSION_LINE } from "./version.ts";

const FAILURE = 2;

function dispatch(
  commands: CommandTable,
  options: Options,
  warnings: Warnings,
  terminal: Terminal,
): number {
  const { flags, positionals } = splitCommandLine(commandLine(), commands.flags);
  const [word, ...args] = positionals;
  if (flags.has("version")) {
    terminal.line(VERSION_LINE);
    return 0;
  }
  // As in FSVS 1.2, a command line with flags alone means status.
  const wantsHelp = flags.has("help") || (word === undefined && flags.given.length === 0);
  if (wantsHelp) {
    showHelp(terminal, commands, word);
    return 0;
  }
  const command = commands.find(word ?? "status", flags);
  addSettings(options, flags);
  terminal.configure(flags);
  noteChrootVariables(terminal.report);
  terminal.report({ type: "debug", topic: "main", message: `running ${command.name}` });
  const context = createContext(options, warnings, terminal);
  return command.run({ command, context, terminal, args, flags, commands }) ?? 0;
}

function failureOf(error: unknown): FsvsError {
  if (error instanceof Interrupted) return new FsvsError("interrupted");
  if (error instanceof FsvsError) return withSudoHint(error);
  const text = error instanceof Error ? (error.stack ?? error.message) : String(error);
  return new FsvsError(
    `internal error: ${encodeUtf8(text)}`,
    "this is a fault in fsvs; please report it",
  );
}

function run(commands: CommandTable): number {
  const options = new Options();
  const terminal = new Terminal(options);
  const warnings = new Warnings(() => warningSettings(options), terminal.report);
  let failure: FsvsError | undefined;
  let code: number;
  try {
    code = dispatch(commands, options, warnings, terminal);
    if (code === 0 && (terminal.hasSkipped || warnings.hasSkipped)) code = FAILURE;
    terminal.flush();
  } catch (error) {
    if (error instanceof OutputClosed) return 0;
    code = FAILURE;
    failure = failureOf(error);
  }
  terminal.finish(warnings.counts, failure);
  return code;
}

export function runProgram(commands: CommandTable, beforeExit?: () => void): never {
  let code: number;
  try {
    takeOverSignals();
    shareStandardStreams();
    code = run(commands);
  } catch (error) {
    // The native library or standard error is missing, so the terminal cannot report this.
    if (error instanceof FsvsError) writeAll(STDERR, toBuffer(`fsvs: ${error.message}\n`));
    process.exit(FAILURE);
  }
  if (stopRequested()) dieOfSignal();
  beforeExit?.();
  exitAtOnce(code);
}
