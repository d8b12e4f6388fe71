/**
 * Fetches files as they should be on disk, running them through their update pipe if they have one.
 */
import type { Source } from "../model/entry.ts";
import { isWithin, topmost, type Path } from "../model/path.ts";
import { Property, type Properties } from "../model/properties.ts";
import { Md5 } from "../sys/libraries/hash.ts";
import { fetchTexts, type TextReceiver } from "./content.ts";
import { Pipe, type CommandEnvironment } from "./pipe.ts";
import type { Repository } from "./repository.ts";

export interface ContentRequest {
  /** The file's local path. For a copy, this differs from the source's path. */
  readonly path: Path;
  readonly source: Source;
  /** The source node's properties. Any update pipe among them must already be approved. */
  readonly properties: Properties;
  /**
   * A directory above the source whose files are all being requested, so it can be fetched whole.
   */
  readonly within?: Path | undefined;
  open(): TextReceiver;
}

export interface ContentSources {
  repository(url: number): Repository;
  readonly environmentFor: CommandEnvironment;
  /** Finds a source that lies before a split or a join. */
  readonly past?: { find(source: Source): Source };
}

function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}

function openClear(
  request: ContentRequest,
  sources: ContentSources,
  running: Set<Pipe>,
): TextReceiver {
  const receiver = request.open();
  const command = request.properties.get(Property.updatePipe);
  if (command === undefined) return receiver;
  const md5 = new Md5();
  const environment = sources.environmentFor(request.path, request.source.revision);
  const pipe = Pipe.start(Property.updatePipe, command, request.path, environment, (chunk) => {
    md5.update(chunk);
    receiver.write(chunk);
  });
  running.add(pipe);
  return {
    write: pipe.write,
    close() {
      running.delete(pipe);
      pipe.finish();
      receiver.close(md5.hex());
    },
  };
}

/** Makes one request to the server for each URL and revision. */
export function fetchClearContent(sources: ContentSources, given: readonly ContentRequest[]): void {
  const requests = given.map((request) => {
    const source = sources.past?.find(request.source) ?? request.source;
    return source === request.source ? request : { ...request, source };
  });
  const running = new Set<Pipe>();
  try {
    for (const batch of groupBy(
      requests,
      ({ source }) => `${source.url}@${source.revision}`,
    ).values()) {
      const { url, revision } = batch[0].source;
      const byPath = groupBy(batch, ({ source }) => source.path);
      const tops = batch.map(({ source, within }) =>
        within !== undefined && isWithin(source.path, within) ? within : source.path,
      );
      const open = (path: Path): TextReceiver => {
        const receivers = (byPath.get(path) ?? []).map((request) =>
          openClear(request, sources, running),
        );
        if (receivers[0] && receivers.length === 1) return receivers[0];
        return {
          write: (chunk) => receivers.forEach((receiver) => receiver.write(chunk)),
          close: (md5) => receivers.forEach((receiver) => receiver.close(md5)),
        };
      };
      fetchTexts(
        sources.repository(url),
        revision,
        [...byPath.keys()],
        open,
        topmost(new Set(tops)),
      );
    }
  } finally {
    for (const pipe of running) pipe.abort();
  }
}
