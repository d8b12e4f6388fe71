/** Finds the lines of a file that match a pattern, as its content streams by. */
import { inContext } from "../../model/errors.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import type { Sink } from "../../sys/filesystem/file.ts";
import { compilePcre } from "../../sys/libraries/pcre.ts";
import { WholeLines } from "../lines/lines.ts";

export interface Pattern {
  readonly matches: (line: Bytes) => boolean;
  /** A quick test for many lines at once. If it fails, none of them matches. */
  readonly mayBeIn: (lines: Bytes) => boolean;
}

/** The pattern is a PCRE that may match anywhere in a line. */
export function compilePattern(source: Bytes, ignoreCase: boolean): Pattern {
  if (!ignoreCase && !/[\\^$.[\]|()?*+{}]/.test(source)) {
    const contains = (text: Bytes): boolean => text.includes(source);
    return { matches: contains, mayBeIn: contains };
  }
  const matches = inContext(`"${source}"`, () => compilePcre(source, ignoreCase, "anywhere"));
  return { matches, mayBeIn: () => true };
}

export interface Match {
  /** Lines count from 1. Both are undefined for a binary file, which has at most one match. */
  readonly number: number | undefined;
  readonly text: Bytes | undefined;
}

export class MatchingLines {
  private readonly pattern: Pattern;
  private readonly lines = new WholeLines((text) => this.search(text));
  private readonly found: Match[] = [];
  private count = 0;
  private isBinary = false;

  constructor(pattern: Pattern) {
    this.pattern = pattern;
  }

  private search(text: Bytes): void {
    const mayMatch = this.pattern.mayBeIn(text);
    for (let start = 0; start < text.length;) {
      const end = text.indexOf("\n", start) + 1 || text.length + 1;
      this.count++;
      const line = mayMatch ? text.slice(start, end - 1) : undefined;
      // Keep a copy, since a slice would keep all of `text` in memory.
      if (line !== undefined && this.pattern.matches(line))
        this.found.push({ number: this.count, text: fromBuffer(toBuffer(line)) });
      start = end;
    }
  }

  readonly write: Sink = (chunk) => {
    this.isBinary ||= chunk.includes(0);
    if (!this.isBinary || this.found.length === 0) this.lines.write(chunk);
  };

  finish(): Match[] {
    this.lines.flush();
    if (!this.isBinary) return this.found;
    return this.found.slice(0, 1).map(() => ({ number: undefined, text: undefined }));
  }
}
