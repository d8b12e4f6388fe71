/**
 * Splits a report that is too long for one request.
 *
 * A path is ruled by the nearest exception at or above it, or else by the root. Each request
 * reports some exceptions truly and claims that all else is up to date. Of its answer, only what
 * those exceptions rule is passed on. Outer ones go first, because an exception no longer matters
 * once a directory above it is deleted.
 */
import { ancestorsOf, inTreeOrder, ROOT, type Path } from "../../model/path.ts";
import type { TreeReceiver } from "./incoming-nodes.ts";

export interface Holdings {
  /** The revision of the whole tree; undefined if we have nothing. */
  readonly revision: number | undefined;
  /** Subtrees that are at another revision, or with null missing. */
  readonly exceptions?: ReadonlyMap<Path, number | null>;
}

type Exception = readonly [path: Path, revision: number | null];
type Request = (have: Holdings, receiver: TreeReceiver) => void;

/** Well below the 1,000,000 bytes that Apache accepts by default. */
const MAX_REQUEST_BYTES = 400_000;
const XML_BYTES_PER_PATH = 60;
const XML_BYTES_PER_ESCAPE = 5;

const sizeOf = ([path]: Exception): number =>
  XML_BYTES_PER_PATH + path.length + XML_BYTES_PER_ESCAPE * (path.match(/[&<>"']/g)?.length ?? 0);

function* batchesOf(exceptions: readonly Exception[]): Generator<Exception[], void> {
  let batch: Exception[] = [];
  let size = 0;
  for (const exception of exceptions) {
    if (batch.length > 0 && size + sizeOf(exception) > MAX_REQUEST_BYTES) {
      yield batch;
      batch = [];
      size = 0;
    }
    batch.push(exception);
    size += sizeOf(exception);
  }
  if (batch.length > 0) yield batch;
}

/** Grouped by the number of exceptions above them. Those inside a missing subtree are dropped. */
function byNesting(exceptions: ReadonlyMap<Path, number | null>): Exception[][] {
  const levels: Exception[][] = [];
  for (const exception of inTreeOrder(exceptions, ([path]) => path)) {
    const above = ancestorsOf(exception[0]).filter((path) => exceptions.has(path));
    if (!above.some((path) => exceptions.get(path) === null))
      (levels[above.length] ??= []).push(exception);
  }
  return levels;
}

/** Makes the answers to several requests look like the answer to one. */
class JoinedAnswer {
  private readonly receiver: TreeReceiver;
  private readonly exceptions: ReadonlySet<Path>;
  /** Deleted or hidden. */
  private readonly gone = new Set<Path>();
  private readonly hidden = new Set<Path>();
  private readonly passedDirectories = new Set<Path>();

  constructor(receiver: TreeReceiver, exceptions: readonly Exception[]) {
    this.receiver = receiver;
    this.exceptions = new Set(exceptions.map(([path]) => path));
  }

  stillMatters(exception: Path): boolean {
    return !ancestorsOf(exception).some((path) => this.gone.has(path));
  }

  private rulerOf(path: Path): Path {
    let ruler = ROOT;
    for (const step of [...ancestorsOf(path), path]) {
      if (this.exceptions.has(step)) ruler = step;
      if (this.gone.has(step)) break;
    }
    return ruler;
  }

  /** The receiver for a request that reports these paths truly. */
  partFor(reported: readonly Path[]): TreeReceiver {
    const { receiver } = this;
    const rulers = new Set(reported);
    const onTheWay = new Set(reported.flatMap(ancestorsOf));
    const isRuled = (path: Path): boolean => rulers.has(this.rulerOf(path));
    const isNews = (path: Path, passed: Set<Path>): boolean => {
      if (passed.has(path) || !(isRuled(path) || onTheWay.has(path))) return false;
      passed.add(path);
      return true;
    };
    return {
      node: (node) => {
        const { path, isDirectory } = node;
        if (isDirectory ? isNews(path, this.passedDirectories) : isRuled(path)) receiver.node(node);
      },
      deleted: (path) => {
        if (!isRuled(path)) return;
        this.gone.add(path);
        receiver.deleted?.(path);
      },
      absent: (path) => {
        if (!isNews(path, this.hidden)) return;
        this.gone.add(path);
        receiver.absent?.(path);
      },
      ...(receiver.text && { text: (path) => (isRuled(path) ? receiver.text?.(path) : undefined) }),
    };
  }
}

/** The receiver gets what one request would give it, but a directory may precede its contents. */
export function requestInParts(
  have: Holdings,
  target: number,
  receiver: TreeReceiver,
  request: Request,
): void {
  const { revision, exceptions = new Map<Path, number | null>() } = have;
  const size = [...exceptions].reduce((sum, exception) => sum + sizeOf(exception), 0);
  if (size <= MAX_REQUEST_BYTES) return request(have, receiver);

  const levels = byNesting(exceptions);
  const answer = new JoinedAnswer(receiver, levels.flat());
  if (revision !== target) request({ revision }, answer.partFor([ROOT]));
  for (const level of levels) {
    for (const batch of batchesOf(level.filter(([path]) => answer.stillMatters(path)))) {
      const part = answer.partFor(batch.map(([path]) => path));
      request({ revision: target, exceptions: new Map(batch) }, part);
    }
  }
}
