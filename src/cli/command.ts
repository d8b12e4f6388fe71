import type { Context } from "../config/context.ts";
import type { Bytes } from "../model/text/bytes.ts";
import type { Flags, FlagSpec } from "./arguments/flags.ts";
import type { Terminal } from "./output/terminal.ts";

/** The commands that this run of the program knows. */
export interface CommandList {
  readonly all: readonly Command[];
  /** All forms of the command that a word names, the plain one first. */
  formsOf(word: Bytes): Command[];
}

/** One run of a command. */
export interface Invocation {
  readonly command: Command;
  readonly context: Context;
  readonly terminal: Terminal;
  /** The words after the command, without the flags. */
  readonly args: readonly Bytes[];
  readonly flags: Flags;
  readonly commands: CommandList;
}

/** A command, with what help, completion and the manual page say about it. */
export interface Command {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Set for another form of a command with the same name. Any of these flags selects it. */
  readonly selectedBy?: readonly string[];
  /** One line, with no full stop. */
  readonly summary: string;
  /**
   * What follows the name, one line for each way to call it. It must show each of `NARROWING_FLAGS`
   * that the command heeds, since a command that FSVS 1.2 lacks refuses the others.
   */
  readonly usage: readonly string[];
  /** The paragraphs of its help. */
  readonly description: readonly string[];
  readonly examples: readonly string[];
  /** Its flags beyond those that every command has. */
  readonly flags?: readonly FlagSpec[];
  /** Returns the exit code, if that is not 0. */
  readonly run: ((invocation: Invocation) => void) | ((invocation: Invocation) => number);
}
