/** Reads stored files, and judges their content against the digest in the entry list. */
import type { Bytes } from "../../model/text/bytes.ts";
import { lacksContent, NO_MD5, type Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import type { ProgressCounter } from "../../model/events.ts";
import type { Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import { fetchTexts, type TextReceiver } from "../../repo/content.ts";
import { Pipe } from "../../repo/pipe.ts";
import type { Repository } from "../../repo/repository.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { Md5 } from "../../sys/libraries/hash.ts";
import { isApproved } from "../../waa/approvals.ts";
import type { Finding, Totals } from "./findings.ts";

export interface StoredFile {
  readonly listed: Entry;
  readonly stored: Entry;
  /** The digest that the repository claims for the stored text. Reading the text checks it. */
  readonly textMd5: string | undefined;
}

/** The digest of what an update pipe printed, or why there is none. */
type PipeResult = { md5: string } | { failure: Bytes };

type Verdict = Pick<Finding, "problem" | "message" | "hint">;

/** Whether the listed digest is that of the clear content or of the stored text. */
export const hasKnownDigest = ({ listed, stored, textMd5 }: StoredFile): boolean =>
  listed.md5 === stored.md5 || listed.md5 === textMd5;

/** Whether the content differs, as far as we can tell without running a command. */
export function hasOtherContent(file: StoredFile): boolean {
  const { properties, md5 } = file.stored;
  if (lacksContent(file.stored)) return md5 !== NO_MD5 && file.listed.md5 !== md5;
  // The entry's digest is that of the command's output, so it cannot be compared here.
  if (properties.has(Property.updatePipe) || properties.has(Property.install)) return false;
  return !hasKnownDigest(file);
}

const skipped = (message: Bytes, hint?: Bytes): Verdict => ({ problem: "skipped", message, hint });

/** Says why a restore would not give the listed content. `piped` is undefined if no pipe ran. */
function judge(file: StoredFile, piped: PipeResult | undefined): Verdict | undefined {
  const { listed, stored, textMd5 } = file;
  const has = (name: Bytes): boolean => stored.properties.has(name);
  if (lacksContent(stored)) return skipped(`${Property.store} keeps the content from being stored`);
  if (piped && "failure" in piped) {
    return {
      problem: "unchecked",
      message: piped.failure,
      hint: "a restore needs that command too: provide its program or key, then verify again",
    };
  }
  const restored = has(Property.updatePipe) ? piped?.md5 : textMd5;
  if (restored === listed.md5 || hasOtherContent(file)) return undefined;
  if (has(Property.install)) return skipped(`${Property.install} decides what a restore gives`);
  if (!has(Property.updatePipe))
    return skipped(`no ${Property.updatePipe} undoes the ${Property.commitPipe}`);
  if (!piped) {
    return skipped(
      `the ${Property.updatePipe} was not run, as this machine has not approved it`,
      "if you trust that command, run again with -o trust_pipes=yes",
    );
  }
  if (!has(Property.commitPipe))
    return skipped(`the ${Property.updatePipe} decides what a restore gives`);
  return {
    problem: "different",
    message: `its ${Property.updatePipe} does not give back the content that was committed`,
    hint:
      `correct the command with "fsvs prop-set ${Property.updatePipe} COMMAND PATH", ` +
      `or drop it with "fsvs prop-del ${Property.updatePipe} PATH" if the commit pipe is one-way; then commit`,
  };
}

/** Feeds an update pipe, and keeps its failure from ending the request for all other files. */
class PipeRun {
  private readonly md5 = new Md5();
  private pipe: Pipe | undefined;
  private failure: Bytes | undefined;

  constructor(wc: WorkingCopy, command: Bytes, path: Path, revision: number) {
    const environment = wc.remotes.environmentFor(path, revision);
    const sink = (chunk: Buffer): void => void this.md5.update(chunk);
    this.attempt(() => {
      this.pipe = Pipe.start(Property.updatePipe, command, path, environment, sink);
    });
  }

  private attempt(work: () => void): void {
    try {
      if (this.failure === undefined) work();
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      this.failure = error.message;
      this.abort();
    }
  }

  write(chunk: Buffer): void {
    this.attempt(() => this.pipe?.write(chunk));
  }

  finish(): PipeResult {
    this.attempt(() => this.pipe?.finish());
    return this.failure === undefined ? { md5: this.md5.hex() } : { failure: this.failure };
  }

  abort(): void {
    this.pipe?.abort();
  }
}

export class ContentReader {
  private readonly wc: WorkingCopy;
  private readonly totals: Totals;
  private readonly progress: ProgressCounter;

  constructor(wc: WorkingCopy, totals: Totals, progress: ProgressCounter) {
    this.wc = wc;
    this.totals = totals;
    this.progress = progress;
  }

  /** Never prompts and records no approval, because a verification writes nothing. */
  private approvedPipe(stored: Entry): Bytes | undefined {
    const command = stored.properties.get(Property.updatePipe);
    if (command === undefined || lacksContent(stored)) return undefined;
    const { remotes, context } = this.wc;
    const isTrusted = remotes.trusted.has(command) || context.options.flag("trust_pipes");
    return isTrusted || isApproved(context.areas, command) ? command : undefined;
  }

  /** Reads all the files in one request. See `fetchTexts` for `tops`. */
  read(
    repository: Repository,
    revision: number,
    files: ReadonlyMap<Path, StoredFile>,
    tops: readonly Path[] | undefined,
  ): Map<Path, Verdict> {
    const verdicts = new Map<Path, Verdict>();
    const running = new Set<PipeRun>();
    const open = (path: Path): TextReceiver => {
      const file = files.get(path);
      const command = file && this.approvedPipe(file.stored);
      const pipe = command ? new PipeRun(this.wc, command, path, revision) : undefined;
      if (pipe) running.add(pipe);
      return {
        write: (chunk) => {
          pipe?.write(chunk);
          this.totals.bytes += chunk.length;
          this.progress.add(0, chunk.length);
        },
        close: (textMd5) => {
          if (pipe) running.delete(pipe);
          this.totals.files++;
          const verdict = file && judge({ ...file, textMd5 }, pipe?.finish());
          if (verdict) verdicts.set(path, verdict);
        },
      };
    };
    try {
      fetchTexts(repository, revision, [...files.keys()], open, tops);
    } finally {
      for (const pipe of running) pipe.abort();
    }
    return verdicts;
  }
}
