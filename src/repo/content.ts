/** Fetches the text of many files in one request. */
import { FsvsError } from "../model/errors.ts";
import { dotted, ROOT, topmost, type Path } from "../model/path.ts";
import { receiveDifference } from "../svn/report.ts";
import type { Sink } from "../sys/file.ts";
import { Md5 } from "../sys/hash.ts";
import type { Repository } from "./repository.ts";

export interface TextReceiver {
  readonly write: Sink;
  /** The text is complete, and has this verified digest. */
  close(md5: string): void;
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
  const active = new Map<Path, { receiver: TextReceiver; md5: Md5 }>();
  const start = (stored: Path): { receiver: TextReceiver; md5: Md5 } | undefined => {
    const path = wanted.get(stored);
    if (path !== undefined && !active.has(stored))
      active.set(stored, { receiver: open(path), md5: new Md5() });
    return active.get(stored);
  };
  const missing = topmost(tops).map((path): [Path, null] => [names.storePath(path), null]);
  const have = tops.includes(ROOT)
    ? { revision: undefined }
    : { revision, exceptions: new Map(missing) };

  receiveDifference(session, have, revision, {
    text(stored) {
      const file = start(stored);
      if (!file) return undefined;
      return (chunk) => {
        file.md5.update(chunk);
        file.receiver.write(chunk);
      };
    },
    node({ path: stored, isDirectory, added, md5 }) {
      const file = isDirectory || !added ? undefined : start(stored);
      if (!file) return;
      const received = file.md5.hex();
      if (md5 !== undefined && md5 !== received) {
        throw new FsvsError(
          `${dotted(wanted.get(stored) ?? stored)} arrived damaged: its checksum differs`,
        );
      }
      active.delete(stored);
      wanted.delete(stored);
      file.receiver.close(received);
    },
  });
  for (const path of wanted.values()) {
    throw new FsvsError(
      `cannot fetch ${dotted(path)} from revision ${revision} of ${repository.url}: it is missing there, or access rules hide it`,
    );
  }
}
