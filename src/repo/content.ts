/** Fetches the text of many files in one request. */
import { FsvsError } from "../model/errors.ts";
import { dotted, ROOT, topmost, type Path } from "../model/path.ts";
import { receiveDifference } from "../svn/receive/report.ts";
import type { Sink } from "../sys/filesystem/file.ts";
import { Md5 } from "../sys/libraries/hash.ts";
import type { Repository } from "./repository.ts";

export interface TextReceiver {
  readonly write: Sink;
  /** Called when the text is complete, with its verified digest. */
  close(md5: string): void;
  /**
   * If defined, this receives a text of up to SHORT_TEXT_BYTES in one piece, instead of `write` and
   * `close`. The buffer is valid only during the call. The receiver may hash it later, but must not
   * use the text unless `verify` accepts the digest.
   */
  readonly takeWhole?: ((text: Buffer, verify: (md5: string) => void) => void) | undefined;
}

const SHORT_TEXT_BYTES = 1 << 20;

const spareBuffers: Buffer[] = [];

class IncomingText {
  private readonly path: Path;
  private readonly receiver: TextReceiver;
  private held: Buffer | undefined;
  private size = 0;
  private md5: Md5 | undefined;

  constructor(path: Path, receiver: TextReceiver) {
    this.path = path;
    this.receiver = receiver;
  }

  private get isHeld(): boolean {
    return this.receiver.takeWhole !== undefined && this.size <= SHORT_TEXT_BYTES;
  }

  readonly write: Sink = (chunk) => {
    const before = this.size;
    this.size += chunk.length;
    if (this.isHeld) {
      this.held ??= spareBuffers.pop() ?? Buffer.allocUnsafeSlow(SHORT_TEXT_BYTES);
      this.held.set(chunk, before);
      return;
    }
    if (this.held) this.release(before, this.pass);
    this.pass(chunk);
  };

  private readonly pass: Sink = (chunk) => {
    (this.md5 ??= new Md5()).update(chunk);
    this.receiver.write(chunk);
  };

  private release(length: number, sink: Sink): void {
    sink(this.held?.subarray(0, length) ?? Buffer.alloc(0));
    if (this.held) spareBuffers.push(this.held);
    this.held = undefined;
  }

  close(expected: string | undefined): void {
    const { path, receiver } = this;
    const verify = (md5: string): void => {
      if (expected !== undefined && md5 !== expected)
        throw new FsvsError(`${dotted(path)} arrived damaged: its checksum differs`);
    };
    if (this.isHeld) return this.release(this.size, (text) => receiver.takeWhole?.(text, verify));
    const md5 = (this.md5 ?? new Md5()).hex();
    verify(md5);
    receiver.close(md5);
  }
}

/**
 * Tells the server that we have the revision except for `paths`, so it sends just those. `tops`
 * may name directories that hold them and little else, which keeps the request short.
 */
export function fetchTexts(
  repository: Repository,
  revision: number,
  paths: readonly Path[],
  open: (path: Path) => TextReceiver,
  tops: readonly Path[] = paths,
): void {
  if (paths.length === 0) return;
  const { names, session } = repository;
  const wanted = new Map(paths.map((path) => [names.storePath(path), path]));
  const active = new Map<Path, IncomingText>();
  const start = (stored: Path): IncomingText | undefined => {
    const path = wanted.get(stored);
    if (path !== undefined && !active.has(stored))
      active.set(stored, new IncomingText(path, open(path)));
    return active.get(stored);
  };
  const missing = topmost(tops).map((path): [Path, null] => [names.storePath(path), null]);
  const have = tops.includes(ROOT)
    ? { revision: undefined }
    : { revision, exceptions: new Map(missing) };

  receiveDifference(session, have, revision, {
    text: (stored) => start(stored)?.write,
    node({ path: stored, isDirectory, added, md5 }) {
      const text = isDirectory || !added ? undefined : start(stored);
      if (!text) return;
      active.delete(stored);
      wanted.delete(stored);
      text.close(md5);
    },
  });
  const [unsent] = wanted.values();
  if (unsent === undefined) return;
  throw new FsvsError(
    `cannot fetch ${dotted(unsent)} from revision ${revision} of ${repository.url}: ` +
      "it is missing there, or access rules hide it",
  );
}
