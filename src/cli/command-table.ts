import type { Bytes } from "../model/bytes.ts";
import { FsvsError, present } from "../model/errors.ts";
import { didYouMean } from "../model/suggestion.ts";
import type { Command, FlagSpec } from "./command.ts";
import { COMMON_FLAGS, type Flags } from "./flags.ts";

const namesOfCommand = ({ name, aliases = [] }: Command): string[] => [name, ...aliases];

/** Leads from the words on a command line to the command. */
export class CommandTable {
  readonly all: readonly Command[];
  private readonly original: readonly Command[];

  /** Only the commands of FSVS 1.2 may be shortened, so that no new one makes a script's prefix ambiguous. */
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
      .filter((command) =>
        namesOfCommand(command).some((name) => word !== "" && name.startsWith(word)),
      )
      .map(({ name }) => name);
    if (matches.length > 1)
      throw new FsvsError(
        `Action "${word}" is ambiguous. Try "help".`,
        `it could be ${matches.join(", ")}`,
      );
    if (matches[0] !== undefined) return matches[0];
    throw new FsvsError(
      `Action "${word}" not found. Try "help".`,
      didYouMean(word, this.all.flatMap(namesOfCommand)),
    );
  }

  /** All forms of the command that a word names, the plain one first. */
  formsOf(word: Bytes): Command[] {
    const name = this.nameFor(word);
    return this.all.filter((command) => command.name === name);
  }

  /** The form that the flags choose. Throws if it does not have them all. */
  find(word: Bytes, flags: Flags): Command {
    const forms = this.formsOf(word);
    const command = present(
      forms.find(({ selectedBy }) => selectedBy?.some((name) => flags.has(name))) ?? forms[0],
      "command",
    );
    const namesIn = (commands: readonly Command[]): string[] =>
      [...COMMON_FLAGS, ...commands.flatMap((form) => form.flags ?? [])].map(({ name }) => name);
    const stray = flags.given.find(({ name }) => !namesIn([command]).includes(name));
    if (!stray) return command;
    const elsewhere = namesIn(forms).includes(stray.name);
    const near = elsewhere
      ? undefined
      : didYouMean(
          stray.spelling,
          namesIn(forms).map((name) => `--${name}`),
        );
    throw new FsvsError(
      `${elsewhere ? "this form of " : ""}${command.name} has no flag ${stray.spelling}`,
      near ?? `see "fsvs help ${command.name}"`,
    );
  }
}
