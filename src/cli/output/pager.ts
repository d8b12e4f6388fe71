/** Shows long output on a terminal page by page. */
import { FsvsError, OutputClosed, unless } from "../../model/errors.ts";
import { type Bytes, trim } from "../../model/text/bytes.ts";
import { Filter, type Program, shell } from "../../sys/process/child.ts";
import { ignoreInterrupts } from "../../sys/process/keyboard-signals.ts";
import { environment, variable } from "../../sys/process/process.ts";
import { STDOUT, writeAll } from "../../sys/process/streams.ts";
import type { Invocation } from "../command.ts";
import type { Pager } from "./terminal.ts";

/** Quit if all fits on one screen, show colours, and leave the text there afterwards. */
const LESS = "FRX";

/** What sudo, doas and pkexec leave in the environment. */
const ELEVATION_VARIABLES = ["SUDO_USER", "SUDO_UID", "DOAS_USER", "PKEXEC_UID"];

/**
 * Whoever may only read the history through sudo must not get a shell or an editor from the pager.
 * Only less can be told so, and nothing of the caller's may configure it.
 */
const SECURE_LESS: Program = {
  argv: ["less"],
  variables: {
    LESS,
    LESSSECURE: "1",
    LESSSECURE_ALLOW: "",
    LESSOPEN: "",
    LESSCLOSE: "",
    LESSHISTFILE: "-",
  },
};

/** What a shell exits with if it cannot find or start a command. */
const NOT_RUN = [126, 127];

/** An empty variable turns the pager off, as in git. */
const chosenCommand = (): Bytes | undefined =>
  environment().get("FSVS_PAGER") ?? environment().get("PAGER");

function pagerProgram(): Program | undefined {
  const command = chosenCommand();
  if (command !== undefined && ["", "cat"].includes(trim(command))) return undefined;
  // On a terminal that it does not know, less would wait for a key before anything else.
  const hasLess = (variable("TERM") ?? "dumb") !== "dumb";
  if (ELEVATION_VARIABLES.some((name) => variable(name) !== undefined))
    return hasLess ? SECURE_LESS : undefined;
  const variables = { LESS: environment().get("LESS") ?? LESS, LV: variable("LV") ?? "-c" };
  if (command !== undefined) return { argv: shell(command), variables };
  return hasLess ? { argv: ["less", "-R"], variables } : undefined;
}

/** Starts with the first output, so that questions for a password come before it. */
class PagerProcess implements Pager {
  private program: Program | undefined;
  private running: { readonly filter: Filter; readonly heedInterrupts: () => void } | undefined;

  constructor(program: Program) {
    this.program = program;
  }

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  private start(program: Program): void {
    const filter = unless(["ENOENT", "EACCES"], () => Filter.start(program));
    // Ctrl-C ends a search in the pager. If it ended us, the shell and the pager would both read.
    if (filter) this.running = { filter, heedInterrupts: ignoreInterrupts() };
    else this.program = undefined;
  }

  write(data: Buffer): void {
    if (this.program && !this.running) this.start(this.program);
    if (!this.running) return writeAll(STDOUT, data);
    this.running.filter.write(data);
    if (this.running.filter.stoppedReading) throw new OutputClosed();
  }

  close(): void {
    const { running } = this;
    if (!running) return;
    this.running = undefined;
    try {
      if (!NOT_RUN.includes(running.filter.finish())) return;
    } finally {
      running.heedInterrupts();
    }
    throw new FsvsError(
      `cannot run the pager "${chosenCommand() ?? "less"}"`,
      "correct FSVS_PAGER or PAGER, or give --no-pager",
    );
  }
}

/** Runs `work` with its output in a pager, if that is text for a terminal, and waits for it. */
export function paged<T>({ terminal, flags }: Invocation, work: () => T): T {
  const isWanted = terminal.isScreen && terminal.format === "text" && !flags.has("no-pager");
  const program = isWanted ? pagerProgram() : undefined;
  if (!program) return work();
  const pager = new PagerProcess(program);
  terminal.pager = pager;
  try {
    return work();
  } finally {
    terminal.pager = undefined;
    pager.close();
  }
}
