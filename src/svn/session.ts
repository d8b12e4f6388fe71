import { join, type Path } from "../model/path.ts";
import type { Properties } from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { type Pointer, readCString } from "../sys/ffi.ts";
import type { Sink } from "../sys/filesystem/file.ts";
import { startWatchdog } from "../sys/process/signals.ts";
import { type Access, localAuthor, prepareAccess } from "./access.ts";
import {
  Batons,
  callback,
  cancellation,
  checkedCall,
  hasSvnCode,
  type Out,
  received,
  SvnCode,
  SvnError,
  withPatience,
} from "./library.ts";
import {
  createPool,
  destroyPool,
  output,
  type Pool,
  poolString,
  readHash,
  readSvnString,
  svnString,
  withPool,
} from "./pool.ts";
import { refuseDuringDrive } from "./receive/drive.ts";
import { type Destination, followRedirects } from "./redirects.ts";
import { sinks, writeStream } from "./stream.ts";
import { readStruct } from "./structs.ts";
import { canonicalUrl, decodeUrlPath, isLocalUrl } from "./url.ts";

export interface NodeInfo {
  readonly isDirectory: boolean;
  readonly size: bigint;
  /** The last revision that changed it, or anything below it. */
  readonly changedIn: number;
}

export const DEPTH_INFINITY = 3;
export const NODE_DIRECTORY = 2;
const DIRENT_KIND_SIZE_REVISION = 0x1 | 0x2 | 0x8;
/** This multiplies the timeout, as ssh asking about a host key looks just like a silent server. */
const TUNNEL_PROMPT_ALLOWANCE = 5;

interface Connection {
  readonly handle: Pointer;
  readonly pool: Pool;
  url: Bytes;
}

const open = checkedCall<[Out, Out, Pointer, null, Pointer, Pointer, Pointer, Pool]>(
  "svn_ra_open4(_Out_ void**, _Out_ void**, void*, void*, void*, void*, void*, void*)",
);
const reparent = checkedCall<[Pointer, Pointer, Pool]>("svn_ra_reparent(void*, void*, void*)");
const latest = checkedCall<[Pointer, [number], Pool]>(
  "svn_ra_get_latest_revnum(void*, _Out_ long*, void*)",
);
const dated = checkedCall<[Pointer, [number], bigint, Pool]>(
  "svn_ra_get_dated_revision(void*, _Out_ long*, int64_t, void*)",
);
const reposRoot = checkedCall<[Pointer, Out, Pool]>(
  "svn_ra_get_repos_root2(void*, _Out_ void**, void*)",
);
const reposUuid = checkedCall<[Pointer, Out, Pool]>("svn_ra_get_uuid2(void*, _Out_ void**, void*)");
const listRevisionProperties = checkedCall<[Pointer, number, Out, Pool]>(
  "svn_ra_rev_proplist(void*, long, _Out_ void**, void*)",
);
const stat = checkedCall<[Pointer, Pointer, number, Out, Pool]>(
  "svn_ra_stat(void*, void*, long, _Out_ void**, void*)",
);
const getFile = checkedCall<[Pointer, Pointer, number, Pointer | null, null, Out, Pool]>(
  "svn_ra_get_file(void*, void*, long, void*, void*, _Out_ void**, void*)",
);
const getDirectory = checkedCall<[Pointer, Out | null, null, Out, Pointer, number, number, Pool]>(
  "svn_ra_get_dir2(void*, _Out_ void**, void*, _Out_ void**, void*, long, uint32_t, void*)",
);
const list = checkedCall<[Pointer, Pointer, number, null, number, number, Pointer, number, Pool]>(
  "svn_ra_list(void*, void*, long, void*, int, uint32_t, void*, intptr_t, void*)",
);
const changeRevisionProperty = checkedCall<[Pointer, number, string, null, Pointer, Pool]>(
  "svn_ra_change_rev_prop2(void*, long, const char*, void*, void*, void*)",
);

function readNodeInfo(dirent: Pointer): NodeInfo {
  const { kind, size, created_rev: changedIn } = readStruct("svn_dirent_t", dirent);
  return { isDirectory: kind === NODE_DIRECTORY, size: BigInt(size), changedIn };
}

const listings = new Batons<(path: Bytes, node: NodeInfo) => void>();
const onListed = callback<[string, Pointer, number]>(
  "const char*, void*, intptr_t, void*",
  (path, dirent, baton) => listings.get(baton)(received(path), readNodeInfo(dirent)),
);

/**
 * A connection to one URL. Paths are relative to it and spelled as the repository stores them.
 * One request runs at a time: a callback must not use the session that calls it.
 */
export class Session {
  readonly patience: number;
  private destination: Destination;
  /** The URL that paths are relative to. `at` changes it temporarily. */
  private base: Bytes;
  private connection: Connection | undefined;
  private busy = false;

  private constructor(url: Bytes, access: Access) {
    this.base = url;
    this.destination = { url, access };
    this.patience = isLocalUrl(url) ? 0 : access.timeoutSeconds;
  }

  static open(url: Bytes, access: Access): Session {
    const session = new Session(canonicalUrl(url), access);
    if (session.patience > 0) {
      startWatchdog(
        "fsvs: timed out: the server does not answer\n" +
          `hint: check the network, or raise the option "timeout" (now ${session.patience})\n`,
      );
    }
    session.connection = session.connect();
    return session;
  }

  /** The URL after following the server's redirects. */
  get url(): Bytes {
    return this.destination.url;
  }

  /** The URL that paths are relative to now, which differs from `url` during `at`. */
  get baseUrl(): Bytes {
    return this.base;
  }

  /** The author of commits to a file:// URL. */
  localAuthor(): Bytes {
    return localAuthor(this.url, this.destination.access, this.uuid());
  }

  private connect(): Connection {
    refuseDuringDrive();
    const { url, access, connection } = followRedirects(this.destination, (destination) =>
      this.open(destination),
    );
    if (this.base === this.url) this.base = url;
    this.destination = { url, access };
    return connection;
  }

  /** Returns the other URL if the server redirects. */
  private open({ url, access }: Destination): Connection | Bytes {
    const { config, callbacks } = prepareAccess(url, access);
    const allowance = access.interactive && url.startsWith("svn+") ? TUNNEL_PROMPT_ALLOWANCE : 1;
    const pool = createPool();
    const [handle, movedTo]: [Out, Out] = [[null], [null]];
    try {
      const address = poolString(pool, url);
      withPatience(this.patience * allowance, () =>
        open(handle, movedTo, address, null, callbacks, cancellation()[1], config, pool),
      );
      return handle[0] === null ? readCString(movedTo[0]) : { handle: handle[0], pool, url };
    } finally {
      if (handle[0] === null) destroyPool(pool);
    }
  }

  /** Runs libsvn calls on this session, with a pool that ends when they do. */
  request<T>(work: (handle: Pointer, pool: Pool) => T): T {
    refuseDuringDrive();
    const connection = (this.connection ??= this.connect());
    const run = (pool: Pool): T => {
      if (connection.url !== this.base) {
        reparent(connection.handle, poolString(pool, this.base), pool);
        connection.url = this.base;
      }
      return work(connection.handle, pool);
    };
    const nested = this.busy;
    this.busy = true;
    try {
      return withPatience(this.patience, () => withPool(run, connection.pool));
    } catch (error) {
      // Drop the connection, or the rest of this answer would be read as the answer to the next.
      const broken = !(error instanceof SvnError) || hasSvnCode(error, SvnCode.connectionClosed);
      if (broken && !nested) this.close();
      throw error;
    } finally {
      this.busy = nested;
    }
  }

  /** Runs `work` with paths relative to another canonical URL in the same repository. */
  at<T>(url: Bytes, work: () => T): T {
    const outer = this.base;
    this.base = url;
    try {
      return work();
    } finally {
      this.base = outer;
    }
  }

  latestRevision(): number {
    const revision: [number] = [0];
    this.request((handle, pool) => latest(handle, revision, pool));
    return revision[0];
  }

  revisionAt(date: Date): number {
    const revision: [number] = [0];
    this.request((handle, pool) => dated(handle, revision, BigInt(date.getTime()) * 1000n, pool));
    return revision[0];
  }

  rootUrl(): Bytes {
    return this.request((handle, pool) =>
      readCString(output((out) => reposRoot(handle, out, pool))),
    );
  }

  /** Servers send the UUID when the session opens, so this needs no request. */
  uuid(): Bytes {
    return this.request((handle, pool) =>
      readCString(output((out) => reposUuid(handle, out, pool))),
    );
  }

  /** Access rules may hide some or all of a revision's properties. */
  revisionProperties(revision: number): Properties {
    return this.request((handle, pool) => {
      const properties: Out = [null];
      listRevisionProperties(handle, revision, properties, pool);
      return readHash(properties[0], readSvnString);
    });
  }

  /** The URL's path from the root of its repository, with no leading slash. */
  pathFromRoot(): Path {
    return decodeUrlPath(this.url.slice(this.rootUrl().length + 1));
  }

  stat(path: Path, revision: number): NodeInfo | undefined {
    return this.request((handle, pool) => {
      const dirent: Out = [null];
      stat(handle, poolString(pool, path), revision, dirent, pool);
      return dirent[0] === null ? undefined : readNodeInfo(dirent[0]);
    });
  }

  /** Returns a file's properties, and streams its text if there is a sink. */
  getFile(path: Path, revision: number, sink?: Sink): Properties {
    return this.request((handle, pool) => {
      const properties: Out = [null];
      const get = (stream: Pointer | null): void =>
        getFile(handle, poolString(pool, path), revision, stream, null, properties, pool);
      if (sink) sinks.during(sink, (baton) => get(writeStream(baton, pool)));
      else get(null);
      return readHash(properties[0], readSvnString);
    });
  }

  directoryProperties(path: Path, revision: number): Properties {
    return this.request((handle, pool) => {
      const name = poolString(pool, path);
      const properties = output((out) =>
        getDirectory(handle, null, null, out, name, revision, 0, pool),
      );
      return readHash(properties, readSvnString);
    });
  }

  children(path: Path, revision: number): Map<Bytes, NodeInfo> {
    return this.request((handle, pool) => {
      const name = poolString(pool, path);
      const dirents = output((out) =>
        getDirectory(handle, out, null, [null], name, revision, DIRENT_KIND_SIZE_REVISION, pool),
      );
      return readHash(dirents, readNodeInfo);
    });
  }

  /**
   * Visits everything below a directory. That takes one request, or one per directory with a server
   * older than Subversion 1.10.
   */
  listTree(path: Path, revision: number, visit: (path: Path, node: NodeInfo) => void): void {
    const skip = join(this.pathFromRoot(), path).length;
    const onNode = (fromRoot: Bytes, node: NodeInfo): void => {
      const rest = fromRoot.replace(/^\//, "").slice(skip).replace(/^\//, "");
      if (rest !== "") visit(join(path, rest), node);
    };
    const walk = (directory: Path): void => {
      for (const [name, node] of this.children(directory, revision)) {
        visit(join(directory, name), node);
        if (node.isDirectory) walk(join(directory, name));
      }
    };
    try {
      this.request((handle, pool) =>
        listings.during(onNode, (baton) => {
          const name = poolString(pool, path);
          const fields = DIRENT_KIND_SIZE_REVISION;
          list(handle, name, revision, null, DEPTH_INFINITY, fields, onListed(), baton, pool);
        }),
      );
    } catch (error) {
      if (!hasSvnCode(error, SvnCode.unsupported, SvnCode.notImplemented)) throw error;
      walk(path);
    }
  }

  setRevisionProperty(revision: number, name: string, value: Bytes): void {
    this.request((handle, pool) =>
      changeRevisionProperty(handle, revision, name, null, svnString(pool, value), pool),
    );
  }

  /** Closes the connection. A later request opens a new one. */
  close(): void {
    if (this.connection) destroyPool(this.connection.pool);
    this.connection = undefined;
  }
}
