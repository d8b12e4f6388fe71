/** The editor that a server drives to describe a tree. It turns the calls into whole nodes. */
import type { Bytes } from "../model/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { checkDepth } from "../model/limits.ts";
import { isLegalName, nameOf, parentOf, ROOT, type Path } from "../model/path.ts";
import { lazy } from "../model/lazy.ts";
import { koffi, type Pointer } from "../sys/ffi.ts";
import type { Sink } from "../sys/file.ts";
import { Batons, callback, plain, received, symbol } from "./library.ts";
import { propertyNoter, takeNotedProperties } from "./noted-properties.ts";
import type { Pool } from "./pool.ts";
import { sinks, writeStream } from "./stream.ts";
import { writeStruct } from "./structs.ts";

export interface IncomingNode {
  readonly path: Path;
  readonly isDirectory: boolean;
  readonly added: boolean;
  /** Null deletes. */
  readonly properties: Map<Bytes, Bytes | null>;
  textChanged: boolean;
  md5: string | undefined;
  /** When it was last committed. */
  date: Bytes | undefined;
}

/** A replaced path is deleted first. Over HTTP, several files may be open at once. */
export interface TreeReceiver {
  /** Called when a node is complete, so for a directory usually after its contents. */
  node(node: IncomingNode): void;
  deleted?(path: Path): void;
  /** Access rules hide this path. It may follow a deletion of the same path, and cancels it. */
  absent?(path: Path): void;
  /** Where an added file's text goes. A receiver that has this gets no properties. */
  text?(path: Path): Sink | undefined;
}

interface OpenNode extends IncomingNode {
  readonly receiver: TreeReceiver;
  sink?: number;
}

const COMMITTED_DATE = "svn:entry:committed-date";

export const receivers = new Batons<TreeReceiver>();
const nodes = new Batons<OpenNode>();

const defaultEditor = plain<[Pool], Pointer>("void* svn_delta_default_editor(void*)");
const emptyStream = plain<[Pool], Pointer>("void* svn_stream_empty(void*)");
const applyDelta = plain<[Pointer, Pointer, null, null, Pool, Pointer, Pointer], undefined>(
  "void svn_txdelta_apply(void*, void*, void*, void*, void*, void*, void*)",
);

/** A server is not trusted to send a path that lies directly in the open directory. */
function childPath(sent: string, parent: OpenNode): Path {
  const path = received(sent);
  if (path.startsWith("/") || parentOf(path) !== parent.path || !isLegalName(nameOf(path))) {
    throw new FsvsError(`the repository sent the illegal path "${path}"`);
  }
  checkDepth(path);
  return path;
}

function begin(
  receiver: TreeReceiver,
  path: Path,
  isDirectory: boolean,
  added: boolean,
  out: Pointer,
): void {
  const properties = new Map<Bytes, Bytes | null>();
  const node = {
    receiver,
    path,
    isDirectory,
    added,
    properties,
    textChanged: false,
    md5: undefined,
    date: undefined,
  };
  koffi().encode(out, "intptr_t", nodes.add(node));
}

function beginChild(
  path: string,
  baton: number,
  isDirectory: boolean,
  added: boolean,
  out: Pointer,
): void {
  const parent = nodes.get(baton);
  begin(parent.receiver, childPath(path, parent), isDirectory, added, out);
}

function changeProperty(baton: number, name: Bytes, value: Bytes | null): void {
  if (name === COMMITTED_DATE) nodes.get(baton).date = value ?? undefined;
  else if (!isBookkeeping(name)) nodes.get(baton).properties.set(name, value);
}

function finish(baton: number, md5: string | null): void {
  const node = nodes.get(baton);
  if (!node.receiver.text) takeNotedProperties(changeProperty);
  nodes.delete(baton);
  if (node.sink !== undefined) sinks.delete(node.sink);
  node.md5 = md5 ?? undefined;
  node.receiver.node(node);
}

const adding = (isDirectory: boolean): (() => Pointer) =>
  callback<[string, number, unknown, number, Pool, Pointer]>(
    "const char*, intptr_t, void*, long, void*, void*",
    (path, parent, _from, _revision, _pool, out) =>
      beginChild(path, parent, isDirectory, true, out),
  );

const opening = (isDirectory: boolean): (() => Pointer) =>
  callback<[string, number, number, Pool, Pointer]>(
    "const char*, intptr_t, long, void*, void*",
    (path, parent, _revision, _pool, out) => beginChild(path, parent, isDirectory, false, out),
  );

const openRoot = callback<[number, number, Pool, Pointer]>(
  "intptr_t, long, void*, void*",
  (baton, _revision, _pool, out) => begin(receivers.get(baton), ROOT, true, false, out),
);

const deleteEntry = callback<[string, number, number]>(
  "const char*, long, intptr_t, void*",
  (path, _revision, baton) => {
    const parent = nodes.get(baton);
    parent.receiver.deleted?.(childPath(path, parent));
  },
);

const absent = callback<[string, number]>("const char*, intptr_t, void*", (path, baton) => {
  const parent = nodes.get(baton);
  parent.receiver.absent?.(childPath(path, parent));
});

const applyText = callback<[number, unknown, Pool, Pointer, Pointer]>(
  "intptr_t, void*, void*, void*, void*",
  (baton, _baseChecksum, pool, handler, handlerBaton) => {
    const node = nodes.get(baton);
    node.textChanged = true;
    const sink = node.added ? node.receiver.text?.(node.path) : undefined;
    if (sink) {
      node.sink = sinks.add(sink);
      applyDelta(
        emptyStream(pool),
        writeStream(node.sink, pool),
        null,
        null,
        pool,
        handler,
        handlerBaton,
      );
    } else {
      koffi().encode(handler, "void*", ignoreWindows());
      koffi().encode(handlerBaton, "void*", null);
    }
  },
);

const ignoreWindows = lazy(() => symbol("svn_delta_noop_window_handler"));
const closeDirectory = callback<[number]>("intptr_t, void*", (baton) => finish(baton, null));
const closeFile = callback<[number, string | null]>("intptr_t, const char*, void*", finish);
const [addDirectory, addFile] = [adding(true), adding(false)];
const [openDirectory, openFile] = [opening(true), opening(false)];

/** Properties that libsvn adds for a working copy of its own, and that no node really has. */
export const isBookkeeping = (name: Bytes): boolean =>
  name.startsWith("svn:entry:") || name.startsWith("svn:wc:");

/** The edit baton is one of `receivers`. */
export function receiveEditor(receiver: TreeReceiver, pool: Pool): Pointer {
  const editor = defaultEditor(pool);
  writeStruct("svn_delta_editor_t", editor, {
    open_root: openRoot(),
    delete_entry: deleteEntry(),
    add_directory: addDirectory(),
    open_directory: openDirectory(),
    close_directory: closeDirectory(),
    absent_directory: absent(),
    add_file: addFile(),
    open_file: openFile(),
    apply_textdelta: applyText(),
    close_file: closeFile(),
    absent_file: absent(),
    ...(receiver.text
      ? {}
      : { change_dir_prop: propertyNoter(), change_file_prop: propertyNoter() }),
  });
  return editor;
}
