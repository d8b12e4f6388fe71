/** Where debug messages go: -d, -D, and the options debug_output and debug_buffer. */
import type { Options } from "../../config/options.ts";
import { toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { SystemError } from "../../model/errors.ts";
import { Filter, shell } from "../../sys/process/child.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import type { Flags } from "../arguments/flags.ts";

interface Destination {
  write(text: Bytes): void;
  close(): void;
}

export class DebugLog {
  private readonly options: Options;
  private readonly flags: Flags;
  private readonly standard: Destination;
  private destination: Destination | undefined;
  private buffered: Bytes = "";

  constructor(options: Options, flags: Flags, print: (text: Bytes) => void) {
    this.options = options;
    this.flags = flags;
    this.standard = { write: print, close: () => undefined };
  }

  /** With a second -d, debug_output and debug_buffer have no effect. */
  private get plain(): boolean {
    return this.flags.count("debug") > 1;
  }

  private open(): Destination {
    const target = this.plain ? "" : this.options.text("debug_output");
    if (target === "") return this.standard;
    if (target.startsWith("|")) {
      const filter = Filter.start({ argv: shell(target.slice(1)) });
      return { write: (text) => filter.write(toBuffer(text)), close: () => void filter.finish() };
    }
    try {
      const file = openFile(target, "w");
      return { write: (text) => file.write(toBuffer(text)), close: () => file.close() };
    } catch (error) {
      if (error instanceof SystemError) return this.standard;
      throw error;
    }
  }

  add(topic: string, message: Bytes): void {
    const { flags, options } = this;
    const enabled =
      flags.has("debug") || flags.has("debug-only") || options.isFromCommandLine("debug_buffer");
    if (!enabled || !topic.startsWith(flags.value("debug-only") ?? "")) return;
    const line = `${new Date().toISOString().slice(11, 23)} ${topic} ${message}\n`;
    const limit = this.plain ? 0 : options.number("debug_buffer") * 1024;
    if (limit > 0) this.buffered = (this.buffered + line).slice(-limit);
    else (this.destination ??= this.open()).write(line);
  }

  close(failed: boolean): void {
    if (failed && this.buffered !== "") (this.destination ??= this.open()).write(this.buffered);
    this.destination?.close();
  }
}
