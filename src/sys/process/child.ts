import { closeSync, constants } from "node:fs";
import { toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError, hasCode } from "../../model/errors.ts";
import { Directory, O_CLOEXEC } from "../filesystem/directory.ts";
import { checked, EINTR, systemError } from "../errno.ts";
import { bind, koffi, libc, native } from "../ffi.ts";
import type { Sink } from "../filesystem/file.ts";
import { Activity } from "./activity.ts";
import { READABLE, waitFor, WRITABLE } from "./poll.ts";
import { environment } from "./process.ts";
import { sleep, throwIfInterrupted } from "./signals.ts";
import { readSome, writeSome } from "./streams.ts";

const spawn = bind<[Buffer, number, Buffer, number, number, number, number, boolean], number>(
  native,
  "int fsvs_spawn(void*, int, void*, int, int, int, int, bool)",
);
const waitpid = bind<[number, Int32Array, number], number>(libc, "int waitpid(int, void*, int)");
const pipe2 = bind<[Int32Array, number], number>(libc, "int pipe2(void*, int)");
const fcntl = bind<[number, number, number], number>(libc, "int fcntl(int, int, int)");
const kill = bind<[number, number], number>(libc, "int kill(int, int)");

const F_SETFD = 2;
const F_SETFL = 4;
const WNOHANG = 1;
const SIGKILL = 9;
const INHERIT = -1;
const DYING_MILLISECONDS = 1000;

export interface Program {
  /** The program, looked up in PATH, and its arguments. No shell sees them. */
  readonly argv: readonly Bytes[];
  /** These are added to our own environment. */
  readonly variables?: Readonly<Record<string, Bytes>>;
  /** The working directory, which is ours by default. */
  readonly directory?: Directory | Bytes;
  /** After this many seconds, the program and everything it started are killed. */
  readonly seconds?: number;
  /** They are also killed after this many seconds in which they neither read nor wrote. */
  readonly silence?: number;
}

const hasOwnGroup = ({ seconds, silence }: Program): boolean => (seconds ?? silence) !== undefined;

/** The arguments that make a shell run `command`, with `words` as "$@". */
export const shell = (command: Bytes, ...words: Bytes[]): Bytes[] => [
  "/bin/sh",
  "-c",
  command,
  ...(words.length > 0 ? ["sh", ...words] : []),
];

export class TimedOut extends FsvsError {}

/**
 * Node marks the standard streams close-on-exec, which would leave our children and libsvn's
 * without any.
 */
export function shareStandardStreams(): void {
  for (const fd of [0, 1, 2]) fcntl(fd, F_SETFD, 0);
}

const packed = (strings: readonly Bytes[]): Buffer => toBuffer(`${strings.join("\0")}\0`);

export class Child {
  readonly id: number;
  private readonly program: Program;
  private readonly deadline: number;
  private readonly activity: Activity;

  private constructor(program: Program, id: number) {
    this.program = program;
    this.id = id;
    this.deadline = Date.now() + (program.seconds ?? Infinity) * 1000;
    this.activity = new Activity(id);
  }

  static start(program: Program, input: number, output: number): Child {
    const { argv, directory } = program;
    if (argv.some((word) => word.includes("\0"))) throw new FsvsError("a command holds a NUL byte");
    const merged = new Map([...environment(), ...Object.entries(program.variables ?? {})]);
    const pairs = Array.from(merged, ([name, value]) => `${name}=${value}`);
    const start = (fd: number): number =>
      spawn(
        packed(argv),
        argv.length,
        packed(pairs),
        pairs.length,
        fd,
        input,
        output,
        hasOwnGroup(program),
      );
    const id =
      typeof directory === "string"
        ? Directory.open(directory).use(({ fd }) => start(fd))
        : start(directory?.fd ?? INHERIT);
    if (id < 0) throw systemError(`run ${argv[0]}`, -id);
    return new Child(program, id);
  }

  checkDeadline(): void {
    const { silence } = this.program;
    if (silence !== undefined && this.activity.silence() >= silence)
      throw new TimedOut(`did not answer for ${silence} seconds`);
    if (Date.now() < this.deadline) return;
    throw new TimedOut(`did not finish within ${this.program.seconds} seconds`);
  }

  /** Returns the exit code or, as a shell does, 128 plus the signal that killed the child. */
  wait(): number {
    const status = new Int32Array(1);
    for (;;) {
      const result = waitpid(this.id, status, hasOwnGroup(this.program) ? WNOHANG : 0);
      if (result > 0) break;
      if (result < 0 && koffi().errno() !== EINTR) throw systemError("wait for a child process");
      throwIfInterrupted();
      this.checkDeadline();
      sleep(2);
    }
    throwIfInterrupted();
    const [word = 0] = status;
    return (word & 0x7f) === 0 ? word >> 8 : 128 + (word & 0x7f);
  }

  kill(): void {
    kill(hasOwnGroup(this.program) ? -this.id : this.id, SIGKILL);
    // A process that waits for a dead disk may never end.
    const never = new Int32Array(new SharedArrayBuffer(4));
    for (let waited = 0; waited < DYING_MILLISECONDS; waited++) {
      if (waitpid(this.id, new Int32Array(1), WNOHANG) !== 0) return;
      Atomics.wait(never, 0, 0, 1);
    }
  }
}

/** Runs a program on our own streams, or the given ones, and returns its exit code. */
export function run(program: Program, streams: { input?: number; output?: number } = {}): number {
  const child = Child.start(program, streams.input ?? INHERIT, streams.output ?? INHERIT);
  try {
    return child.wait();
  } catch (error) {
    child.kill();
    throw error;
  }
}

function pipe(): [read: number, write: number] {
  const ends = new Int32Array(2);
  checked(pipe2(ends, O_CLOEXEC), "create", "a pipe");
  return [ends[0] ?? INHERIT, ends[1] ?? INHERIT];
}

/**
 * A program that data flows through. Its output is drained while its input is written, so neither
 * side can block the other. Either `finish` or `abort` must be called.
 */
export class Filter {
  private readonly child: Child;
  private readonly sink: Sink | undefined;
  private readonly chunk = Buffer.allocUnsafe(65536);
  private input: number | undefined;
  private output: number | undefined;
  private ended = false;

  private constructor(
    child: Child,
    input: number,
    output: number | undefined,
    sink: Sink | undefined,
  ) {
    this.child = child;
    this.input = input;
    this.output = output;
    this.sink = sink;
  }

  /** Without a sink, the program writes to our standard output. */
  static start(program: Program, sink?: Sink): Filter {
    const [childInput, input] = pipe();
    const [output, childOutput] = sink ? pipe() : [undefined, INHERIT];
    const ours = output === undefined ? [input] : [input, output];
    try {
      const child = Child.start(program, childInput, childOutput);
      for (const fd of ours) fcntl(fd, F_SETFL, constants.O_NONBLOCK);
      return new Filter(child, input, output, sink);
    } catch (error) {
      for (const fd of ours) closeSync(fd);
      throw error;
    } finally {
      closeSync(childInput);
      if (sink) closeSync(childOutput);
    }
  }

  private closeInput(): void {
    if (this.input !== undefined) closeSync(this.input);
    this.input = undefined;
  }

  private closeOutput(): void {
    if (this.output !== undefined) closeSync(this.output);
    this.output = undefined;
  }

  private drain(): void {
    while (this.output !== undefined) {
      throwIfInterrupted();
      this.child.checkDeadline();
      const length = readSome(this.output, this.chunk, "a pipe");
      if (length === undefined) return;
      if (length === 0) this.closeOutput();
      else this.sink?.(this.chunk.subarray(0, length));
    }
  }

  /** Whether the program has refused some of its input. Ask before `finish`. */
  get stoppedReading(): boolean {
    return this.input === undefined;
  }

  /** A program may stop reading early; its exit code says whether that was a failure. */
  write(data: Buffer): void {
    for (let rest = data; rest.length > 0 && this.input !== undefined;) {
      try {
        rest = rest.subarray(writeSome(this.input, rest, "a pipe"));
      } catch (error) {
        if (!hasCode(error, "EPIPE")) throw error;
        return this.closeInput();
      }
      if (rest.length === 0) return;
      waitFor([this.input, WRITABLE], [this.output ?? INHERIT, READABLE]);
      this.drain();
    }
  }

  /** Waits a moment for output, and passes it on. Returns false once the output has ended. */
  awaitOutput(): boolean {
    if (this.output !== undefined) waitFor([this.output, READABLE]);
    this.drain();
    return this.output !== undefined;
  }

  /** Ends the input, passes on the remaining output, and returns the exit code. */
  finish(): number {
    try {
      this.closeInput();
      while (this.output !== undefined) {
        waitFor([this.output, READABLE]);
        this.drain();
      }
      const code = this.child.wait();
      this.ended = true;
      return code;
    } finally {
      this.abort();
    }
  }

  abort(): void {
    this.closeInput();
    this.closeOutput();
    if (!this.ended) this.child.kill();
    this.ended = true;
  }
}
