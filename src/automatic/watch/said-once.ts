/** Keeps a watcher from saying the same thing at every save. */
import type { Bytes } from "../../model/text/bytes.ts";

const MOST_REMEMBERED = 1000;

/** Splits what a save printed into messages of fsvs, each with its hint, and lines of hooks. */
const messagesIn = (output: Bytes): Bytes[] =>
  output.match(/^fsvs: [^\n]*(?:\n(?:hint: |[ \t])[^\n]*)*|[^\n]+/gm) ?? [];

/** A failure names transactions, temporary files and ports that differ from one try to the next. */
const gistOf = (message: Bytes): Bytes => message.replace(/'\/[^']*'|[\w-]*\d[\w-]*/g, "_");

export class SaidOnce {
  private lasting = new Set<Bytes>();
  private readonly ofFailures = new Set<Bytes>();

  private static isNew(said: Set<Bytes>, key: Bytes): boolean {
    if (said.has(key)) return false;
    if (said.size >= MOST_REMEMBERED) said.clear();
    said.add(key);
    return true;
  }

  /** Returns what is news in the output of a save that failed. */
  afterFailure(output: Bytes): Bytes[] {
    return messagesIn(output).filter(
      (message) => !this.lasting.has(message) && SaidOnce.isNew(this.ofFailures, gistOf(message)),
    );
  }

  /**
   * Returns what is news in the output of a save that was made. A message is said again only after
   * a scan of everything has gone without it. What hooks print is always passed on.
   */
  afterSuccess(output: Bytes, scannedEverything: boolean): Bytes[] {
    const messages = messagesIn(output);
    const news = messages.filter(
      (message) => !message.startsWith("fsvs: ") || SaidOnce.isNew(this.lasting, message),
    );
    if (scannedEverything) this.lasting = new Set(messages.filter((it) => this.lasting.has(it)));
    this.ofFailures.clear();
    return news;
  }
}
