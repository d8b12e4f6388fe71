/**
 * Splits a report that is too long for one request.
 *
 * Each path takes its revision from the nearest exception at or above it, or else from the root.
 * Each request reports some of the exceptions, and claims that everything else is up to date. From
 * its answer, we pass on only the paths that those exceptions govern. Outer exceptions go first,
 * because an exception no longer matters once a directory above it is deleted.
 */
import { ancestorsOf, inTreeOrder, ROOT, type Path } from "../../model/path.ts";
import type { TreeReceiver } from "./incoming-nodes.ts";

export interface Holdings {
  /** The revision of the whole tree; undefined if we have nothing. */
  readonly revision: number | undefined;
  /** The subtrees that are at another revision. Null means that the subtree is missing. */
  readonly exceptions?: ReadonlyMap<Path, number | null>;
}

type Exception = readonly [path: Path, revision: number | null];
type Request = (have: Holdings, receiver: TreeReceiver) => void;

/** This is well below the 1,000,000 bytes that Apache accepts by default. */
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

/** Groups exceptions by how many others are above them, and drops those in a missing subtree. */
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
  /** The paths that were deleted or are hidden. */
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

  private governingException(path: Path): Path {
    let governing = ROOT;
    for (const step of [...ancestorsOf(path), path]) {
      if (this.exceptions.has(step)) governing = step;
      if (this.gone.has(step)) break;
    }
    return governing;
  }

  /** Returns the receiver for the request that reports these exceptions. */
  partFor(reported: readonly Path[]): TreeReceiver {
    const { receiver } = this;
    const reportedPaths = new Set(reported);
    const onTheWay = new Set(reported.flatMap(ancestorsOf));
    const isGoverned = (path: Path): boolean => reportedPaths.has(this.governingException(path));
    const passOnce = (path: Path, passed: Set<Path>): boolean => {
      if (passed.has(path) || !(isGoverned(path) || onTheWay.has(path))) return false;
      passed.add(path);
      return true;
    };
    return {
      withProperties: receiver.withProperties,
      node: (node) => {
        const { path, isDirectory } = node;
        if (isDirectory ? passOnce(path, this.passedDirectories) : isGoverned(path))
          receiver.node(node);
      },
      deleted: (path) => {
        if (!isGoverned(path)) return;
        this.gone.add(path);
        receiver.deleted?.(path);
      },
      absent: (path) => {
        if (!passOnce(path, this.hidden)) return;
        this.gone.add(path);
        receiver.absent?.(path);
      },
      ...(receiver.text && {
        text: (path) => (isGoverned(path) ? receiver.text?.(path) : undefined),
      }),
    };
  }
}

/** The receiver gets the same as from one request, but a directory may precede its contents. */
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
