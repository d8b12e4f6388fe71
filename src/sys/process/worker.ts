/** A child process that exchanges lines with its parent, and whose output the parent collects. */
import { closeSync } from "node:fs";
import { OutputClosed, unless } from "../../model/errors.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import { checked } from "../errno.ts";
import { bind, cString, libc } from "../ffi.ts";
import { O_CLOEXEC } from "../filesystem/directory.ts";
import { OpenFile } from "../filesystem/file.ts";
import { openFile } from "../filesystem/files.ts";
import { Child, type Program } from "./child.ts";
import { throwIfInterrupted } from "./signals.ts";
import { readSome, STDERR, STDIN, STDOUT, writeAll } from "./streams.ts";

const socketpair = bind<[number, number, number, Int32Array], number>(
  libc,
  "int socketpair(int, int, int, void*)",
);
const memfd = bind<[Buffer, number], number>(libc, "int memfd_create(void*, uint32_t)");
const fcntl = bind<[number, number, number], number>(libc, "int fcntl(int, int, int)");
const dup2 = bind<[number, number], number>(libc, "int dup2(int, int)");
const setsid = bind<[], number>(libc, "int setsid()");

const AF_UNIX = 1;
const SOCK_STREAM = 1;
const MFD_CLOEXEC = 1;
const F_DUPFD_CLOEXEC = 1030;
const MOST_OUTPUT_BYTES = 65536;

const chunk = Buffer.allocUnsafeSlow(16384);

/** One end of the connection. */
export class Channel {
  readonly fd: number;
  private partial: Bytes = "";

  constructor(fd: number) {
    this.fd = fd;
  }

  /** A line for a process that has ended is dropped. */
  send(line: Bytes): void {
    try {
      unless(["ECONNRESET"], () => writeAll(this.fd, toBuffer(`${line}\n`)));
    } catch (error) {
      if (!(error instanceof OutputClosed)) throw error;
    }
  }

  /** Waits for input, and returns the lines that it completes, or undefined at its end. */
  receive(): Bytes[] | undefined {
    throwIfInterrupted();
    const length = unless(["ECONNRESET"], () => readSome(this.fd, chunk, "a socket") ?? -1);
    if (!length) return undefined;
    const [first = "", ...rest] = fromBuffer(chunk.subarray(0, Math.max(length, 0))).split("\n");
    const lines = [this.partial + first, ...rest];
    this.partial = lines.pop() ?? "";
    return lines;
  }
}

/** The parent's side. The program must call `joinParent`. */
export class Worker {
  readonly channel: Channel;
  private readonly child: Child;
  private readonly output: OpenFile;

  private constructor(child: Child, channel: Channel, output: OpenFile) {
    this.child = child;
    this.channel = channel;
    this.output = output;
  }

  static start(program: Program): Worker {
    // The output goes to memory: a full disk must not hide it, and no writer ever blocks on it.
    const fd = checked(memfd(cString("output"), MFD_CLOEXEC), "create", "a file in memory");
    const ends = Int32Array.of(-1, -1);
    try {
      checked(socketpair(AF_UNIX, SOCK_STREAM | O_CLOEXEC, 0, ends), "create", "a socket");
      const [ours = -1, theirs = -1] = ends;
      const child = Child.start(program, theirs, fd);
      closeSync(theirs);
      return new Worker(child, new Channel(ours), new OpenFile(fd, "the output of a child"));
    } catch (error) {
      for (const open of [fd, ...ends]) if (open >= 0) closeSync(open);
      throw error;
    }
  }

  /** The id of the session that the worker and its children run in. */
  get session(): number {
    return this.child.id;
  }

  /** Call this once the channel has ended. Of a long output, only the end is returned. */
  finish(): { code: number; output: Bytes } {
    closeSync(this.channel.fd);
    return this.output.use((file) => {
      const code = this.child.wait();
      const size = Number(file.stat().size);
      const length = Math.min(size, MOST_OUTPUT_BYTES);
      return { code, output: fromBuffer(file.readAt(size - length, length)) };
    });
  }
}

/**
 * The worker's side. It leaves the terminal's session, so that Ctrl-C reaches only the parent, and
 * keeps the channel from its own children. Its process id becomes the id of their session.
 */
export function joinParent(): Channel {
  setsid();
  const fd = checked(fcntl(STDIN, F_DUPFD_CLOEXEC, STDERR + 1), "reach", "the parent process");
  openFile("/dev/null", "r").use((nothing) => dup2(nothing.fd, STDIN));
  dup2(STDOUT, STDERR);
  return new Channel(fd);
}
