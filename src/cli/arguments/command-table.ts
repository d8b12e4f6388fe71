import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { didYouMean } from "../../sys/libraries/yargs.ts";
import type { Command, CommandList } from "../command.ts";
import { hintForForeignWord } from "./foreign-words.ts";
import { COMMON_FLAGS, type Flags, type FlagSpec, NARROWING_FLAGS } from "./flags.ts";

const namesOfCommand = ({ name, aliases = [] }: Command): string[] => [name, ...aliases];

const showsInUsage = ({ usage }: Command, { short }: FlagSpec): boolean =>
  usage.some((line) => line.split(/[ [\]]/).includes(`-${short}`));

/** Finds the command that a command line names. */
export class CommandTable implements CommandList {
  readonly all: readonly Command[];
  private readonly original: readonly Command[];

  /**
   * The `original` commands are those of FSVS 1.2. Scripts rely on them to take every common flag.
   * Only their names may be shortened, so that a new command never makes a prefix ambiguous.
   */
  constructor(original: readonly Command[], added: readonly Command[]) {
    this.original = original;
    this.all = [...original, ...added];
  }

  get flags(): FlagSpec[] {
    return [...COMMON_FLAGS, ...this.all.flatMap(({ flags }) => flags ?? [])];
  }

  private nameFor(word: Bytes): string {
    const exact = this.all.find((command) => namesOfCommand(command).includes(word));
    if (exact) return exact.name;
    const matches = this.original
      .filter(({ selectedBy }) => !selectedBy && word !== "")
      .filter((command) => namesOfCommand(command).some((name) => name.startsWith(word)))
      .map(({ name }) => name);
    if (matches.length > 1)
      throw new FsvsError(
        `Action "${word}" is ambiguous. Try "help".`,
        `it could be ${matches.join(", ")}`,
      );
    if (matches[0] !== undefined) return matches[0];
    throw new FsvsError(
      `Action "${word}" not found. Try "help".`,
      hintForForeignWord(word) ?? didYouMean(word, this.all.flatMap(namesOfCommand)),
    );
  }

  /** All forms of the command that a word names, the plain one first. */
  formsOf(word: Bytes): Command[] {
    const name = this.nameFor(word);
    return this.all.filter((command) => command.name === name);
  }

  private flagNamesOf(command: Command): string[] {
    const takes = (flag: FlagSpec): boolean =>
      this.original.includes(command) ||
      !NARROWING_FLAGS.includes(flag.name) ||
      showsInUsage(command, flag);
    return [...COMMON_FLAGS.filter(takes), ...(command.flags ?? [])].map(({ name }) => name);
  }

  /** The form of a command that the flags select. Throws if that form lacks one of the flags. */
  find(word: Bytes, flags: Flags): Command {
    const forms = this.formsOf(word);
    const selected = forms.find(({ selectedBy }) => selectedBy?.some((name) => flags.has(name)));
    const command = present(selected ?? forms[0], "command");
    const own = this.flagNamesOf(command);
    const stray = flags.given.find(({ name }) => !own.includes(name));
    if (!stray) return command;

    const refusal = `${command.name} has no flag ${stray.spelling}`;
    const help = `see "fsvs help ${command.name}"`;
    if (/^-\d$/.test(stray.spelling) && own.includes("max-count"))
      throw new FsvsError(refusal, `give the number with -n, as in "fsvs ${command.name} -n 5"`);
    const ofAnyForm = forms.flatMap((form) => this.flagNamesOf(form));
    if (ofAnyForm.includes(stray.name)) throw new FsvsError(`this form of ${refusal}`, help);
    throw new FsvsError(
      refusal,
      didYouMean(stray.spelling.replace(/^-+/, ""), ofAnyForm, "--") ?? help,
    );
  }
}
