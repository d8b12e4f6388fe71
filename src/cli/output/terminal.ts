/** Everything that the program prints goes through here. */
import type { OptionName } from "../../config/option-table.ts";
import type { Options } from "../../config/options.ts";
import { type Bytes, encodeUtf8, toBuffer } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { FsvsError, OutputClosed } from "../../model/errors.ts";
import { escapeControls } from "../../model/text/escape.ts";
import type { EntryEvent, Event } from "../../model/events.ts";
import { dotted, type Path } from "../../model/path.ts";
import { isTerminal, variable } from "../../sys/process/process.ts";
import { verbosityShift } from "../../sys/process/signals.ts";
import {
  BufferedOutput,
  readAnswer,
  STDERR,
  STDIN,
  STDOUT,
  writeAll,
} from "../../sys/process/streams.ts";
import type { Flags } from "../arguments/flags.ts";
import { DebugLog } from "./debug-log.ts";
import { type Milestone, milestoneObject, milestoneText } from "./event-text.ts";
import { type JsonObject, toJson } from "./json.ts";
import { type GivenPaths, pathFormat, type PathFormat } from "./paths.ts";
import { ProgressLine } from "./progress.ts";
import {
  entryObject,
  statusLine,
  type EntryDetails,
  type LineStyle,
} from "./listings/status-line.ts";
import { Level, stepsOf, verbosityOf, type Column } from "./verbosity.ts";

const BUFFER_BYTES = 32768;

/** A program that shows the output. */
export interface Pager {
  readonly isRunning: boolean;
  /** Starts it if need be. Throws OutputClosed if the user has left it. */
  write(data: Buffer): void;
  /** Waits until the user leaves it. */
  close(): void;
}

export class Terminal {
  /** Whether standard output is a terminal. */
  readonly isScreen = isTerminal(STDOUT);
  format: "text" | "json" | "null" = "text";
  /** Set while a working copy is open, so that status lines can show URLs and groups. */
  details: EntryDetails | undefined;
  /** Whether an event has said that something was left undone. */
  hasSkipped = false;
  /** Set while a command that reads the history runs on a terminal. */
  pager: Pager | undefined;
  private readonly options: Options;
  private readonly errorsOnScreen = isTerminal(STDERR);
  private readonly output = new BufferedOutput(
    (data) => this.send(data),
    this.isScreen ? 0 : BUFFER_BYTES,
  );
  private readonly progress = new ProgressLine((text) => this.sendError(text));
  private debugLog: DebugLog | undefined;
  private pathFormat: PathFormat = dotted;
  private steps = 0;
  private isDryRun = false;
  /** The style is computed again when more options are read, or a signal changes the verbosity. */
  private cached: { shift: number; style: LineStyle } | undefined;
  private needsReader = true;

  constructor(options: Options) {
    this.options = options;
  }

  configure(flags: Flags): void {
    if (flags.has("json") && flags.has("null")) throw new FsvsError("give --json or -0, not both");
    if (flags.has("json")) this.format = "json";
    if (flags.has("null")) this.format = "null";
    this.steps = stepsOf(flags.given);
    this.isDryRun = flags.has("dry-run");
    this.debugLog = new DebugLog(this.options, flags, (text) => this.write(this.safe(text, "\n")));
    this.cached = undefined;
  }

  /** Call once all options are read. */
  showPathsOf(root: Bytes, given: GivenPaths): void {
    const isListed = (path: Path): boolean => this.details?.isListed(path) ?? true;
    this.pathFormat = pathFormat(this.options.choice("path"), root, given, isListed);
    this.cached = undefined;
  }

  private get style(): LineStyle {
    const shift = verbosityShift();
    if (this.cached?.shift === shift) return this.cached.style;
    const style = {
      ...verbosityOf(this.options, this.steps + shift),
      colors: this.options.flag("stat_color") && this.allowsColor("stat_color"),
      // FSVS 1.2 prints 0 for an unknown size. It has no dry run, so there we can print a ?.
      unknownSize: this.isDryRun ? "?" : "0",
    };
    this.cached = { shift, style };
    return style;
  }

  /** Whether the option verbose asks for this column. */
  shows(column: Column): boolean {
    return this.style.columns.has(column);
  }

  /** A value of `Level`. */
  get level(): number {
    return this.style.level;
  }

  get isVerbose(): boolean {
    return this.level >= Level.verbose;
  }

  get isInteractive(): boolean {
    return this.errorsOnScreen && isTerminal(STDIN);
  }

  get hasColors(): boolean {
    return this.isScreen && variable("NO_COLOR") === undefined;
  }

  /** Colour goes to a pipe, or overrides NO_COLOR, only if the command line asks for it. */
  allowsColor(option: OptionName): boolean {
    return this.options.isFromCommandLine(option) || this.hasColors;
  }

  /** Makes text that we did not write safe to print: escaped for a terminal, and raw for a pipe. */
  readonly safe = (text: Bytes, keep = ""): Bytes =>
    this.isScreen ? escapeControls(text, keep) : text;

  /** A path as the option `path` wants it, with nothing escaped. */
  rawPath(path: Path): Bytes {
    return this.pathFormat(path);
  }

  path(path: Path): Bytes {
    return this.safe(this.pathFormat(path));
  }

  /** From now on, output that nobody reads is dropped and does not end the run. */
  outliveReader(): void {
    this.needsReader = false;
  }

  private send(data: Buffer): void {
    if (this.isScreen) this.progress.clear();
    try {
      if (this.pager) this.pager.write(data);
      else writeAll(STDOUT, data);
    } catch (error) {
      if (this.needsReader || !(error instanceof OutputClosed)) throw error;
    }
  }

  private sendError(text: Bytes): void {
    try {
      // The pager would draw over a message beside it.
      if (this.errorsOnScreen && this.pager?.isRunning) this.pager.write(toBuffer(text));
      else writeAll(STDERR, toBuffer(text));
    } catch (error) {
      // There is nowhere left to complain, and the work matters more than the message.
      if (!(error instanceof OutputClosed || error instanceof FsvsError)) throw error;
    }
  }

  /** Prints without escaping. Pass names and messages through `safe` or `path` first. */
  write(text: Bytes): void {
    this.output.write(text);
  }

  line(text: Bytes): void {
    this.output.write(`${text}\n`);
  }

  writeBuffer(data: Buffer): void {
    this.output.writeBuffer(data);
  }

  json(object: JsonObject): void {
    this.line(toJson(object));
  }

  /** Prints a line, unless -q is given. */
  remark(text: Bytes): void {
    if (this.level >= Level.normal) this.summary(text);
  }

  /** Prints a line about the work as a whole, unless -q is given twice. */
  summary(text: Bytes): void {
    if (this.format === "text" && this.level >= Level.quiet) this.line(this.safe(text, "\t"));
    this.flush();
  }

  flush(): void {
    this.output.flush();
  }

  private complain(text: Bytes): void {
    this.progress.clear();
    this.sendError(this.errorsOnScreen ? escapeControls(text, "\n\t") : text);
  }

  private notice(message: Bytes): void {
    this.flush();
    this.complain(`fsvs: ${message}\n`);
  }

  confirm(question: Bytes): boolean {
    this.flush();
    if (this.pager?.isRunning) {
      this.complain("fsvs: leave the pager to answer a question\n");
      this.pager.close();
    }
    this.complain(`${question} [y/N] `);
    return /^y(es)?\s*$/i.test(readAnswer());
  }

  private entry(event: EntryEvent): void {
    if (this.format === "json") this.json(entryObject(event, this.rawPath(event.path)));
    else if (this.format === "null") this.write(`${this.path(event.path)}\0`);
    else if (this.level >= Level.normal)
      this.line(statusLine(event, this.path(event.path), this.style, this.details, this.safe));
  }

  private milestone(event: Milestone): void {
    const object = this.format === "json" ? milestoneObject(event) : undefined;
    if (object) this.json(object);
    this.summary(milestoneText(event));
  }

  readonly report = (event: Event): void => {
    switch (event.type) {
      case "entry":
        return this.entry(event);
      case "debug":
        return this.debugLog?.add(event.topic, event.message);
      case "progress":
        if (this.errorsOnScreen && this.level >= Level.normal && !this.pager?.isRunning)
          this.progress.update(event);
        return;
      case "warning":
        return this.notice(`warning (${event.name}): ${event.message}`);
      case "notice":
        return this.notice(event.message);
      case "skipped":
        this.hasSkipped = true;
        return this.notice(event.message + (event.hint ? `\nhint: ${event.hint}` : ""));
      default:
        return this.milestone(event);
    }
  };

  private fail({ message, hint, stack = "" }: FsvsError): void {
    try {
      this.flush();
    } catch {
      // The error that we are reporting may be that standard output cannot be written.
    }
    this.complain(`fsvs: ${message}\n${hint === undefined ? "" : `hint: ${hint}\n`}`);
    if (this.style.stackTraces) this.complain(`${encodeUtf8(stack)}\n`);
  }

  /** Prints the error, if there is one, and the summary of warnings. */
  finish(warnings: ReadonlyMap<string, number>, failure: FsvsError | undefined): void {
    this.outliveReader();
    this.debugLog?.close(failure !== undefined);
    if (failure) this.fail(failure);
    else this.flush();
    const counts = Array.from(
      warnings,
      ([name, count]) => `\t${name} occurred ${counted(count, "time")}\n`,
    );
    this.complain(counts.length > 0 ? `Warning summary:\n${counts.join("")}` : "");
  }
}
