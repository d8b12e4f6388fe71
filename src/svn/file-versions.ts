/** Asks a server for every version of a file, in one request. */
import type { Path } from "../model/path.ts";
import { applyChanges, NO_PROPERTIES, type Properties } from "../model/properties.ts";
import { type Bytes, fromBuffer } from "../model/text/bytes.ts";
import { koffi, type Pointer, readCString } from "../sys/ffi.ts";
import { Batons, callback, checkedCall, plain, received } from "./library.ts";
import {
  createPool,
  destroyPool,
  type Pool,
  poolString,
  readHash,
  readSvnString,
  svnString,
} from "./pool.ts";
import type { Session } from "./session.ts";
import { sinks, writeStream } from "./stream.ts";
import { readStruct, type Struct, structType } from "./structs.ts";

export interface FileVersion {
  /** From the repository's root, with no leading slash. It differs before a copy. */
  readonly path: Path;
  readonly revision: number;
  readonly revisionProperties: Properties;
  readonly properties: Properties;
  readonly text: Bytes;
}

const getFileRevisions = checkedCall<[Pointer, Pointer, number, number, 0, Pointer, number, Pool]>(
  "svn_ra_get_file_revs2(void*, void*, long, long, int, void*, intptr_t, void*)",
);
const streamOf = plain<[Pointer, Pool], Pointer>("void* svn_stream_from_string(void*, void*)");
const applyDelta = plain<[Pointer, Pointer, null, null, Pool, Pointer, Pointer], undefined>(
  "void svn_txdelta_apply(void*, void*, void*, void*, void*, void*, void*)",
);

function readPropertyChanges(array: Pointer | null): Map<Bytes, Bytes | null> {
  const { elts = null, nelts = 0 } = array === null ? {} : readStruct("apr_array_header_t", array);
  if (nelts === 0) return new Map();
  const changes = koffi().decode(elts, structType("svn_prop_t"), nelts) as Struct<"svn_prop_t">[];
  return new Map(
    changes.map(({ name, value }) => [
      readCString(name),
      value === null ? null : readSvnString(value),
    ]),
  );
}

/** Where libsvn wants the function that takes a delta, and its baton. */
type DeltaSlots = readonly [handler: Pointer, baton: Pointer];

type Announcement = Omit<FileVersion, "properties" | "text">;

type Announce = (
  version: Announcement,
  changes: Map<Bytes, Bytes | null>,
  delta: DeltaSlots | undefined,
) => void;

const receivers = new Batons<Announce>();
const onVersion = callback<
  [number, string, number, Pointer, number, Pointer | null, Pointer, Pointer | null]
>(
  "intptr_t, const char*, long, void*, int, void*, void*, void*, void*",
  (baton, path, revision, properties, _isMerged, handler, handlerBaton, changes) =>
    receivers.get(baton)(
      {
        path: received(path).replace(/^\//, ""),
        revision,
        revisionProperties: readHash(properties, readSvnString),
      },
      readPropertyChanges(changes),
      handler === null ? undefined : [handler, handlerBaton],
    ),
);

/**
 * Passes on the versions up to `last`, the oldest first, and follows copies. Two versions are in
 * memory at a time. `receive` must not use the session.
 */
export function readFileVersions(
  session: Session,
  path: Path,
  last: number,
  receive: (version: FileVersion) => void,
): void {
  let announced: Announcement | undefined;
  let properties = NO_PROPERTIES;
  let text = "";
  // A text arrives after its announcement, so it is complete only when the next one comes.
  const passOn = (): void => announced && receive({ ...announced, properties, text });
  const append = (chunk: Buffer): void => void (text += fromBuffer(chunk));

  session.request((handle, pool) =>
    sinks.during(append, (sink) => {
      let scratch = createPool(pool);
      const announce: Announce = (version, changes, delta) => {
        passOn();
        announced = version;
        properties = applyChanges(properties, changes);
        if (!delta) return;
        destroyPool(scratch);
        scratch = createPool(pool);
        const source = streamOf(svnString(scratch, text), scratch);
        text = "";
        applyDelta(source, writeStream(sink, scratch), null, null, scratch, ...delta);
      };
      receivers.during(announce, (baton) =>
        getFileRevisions(handle, poolString(pool, path), 0, last, 0, onVersion(), baton, pool),
      );
    }),
  );
  passOn();
}
