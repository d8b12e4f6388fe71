/** Sets up a session's configuration and authentication, using libsvn's own providers. */
import { present } from "../model/errors.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { native, type Pointer, readCString } from "../sys/ffi.ts";
import { cancellation, checkedCall, type Out, plain } from "./library.ts";
import { createPool, output, type Pool, poolString, readHash, withPool } from "./pool.ts";
import { readStruct, writeStruct } from "./structs.ts";

export interface Access {
  /** The folder that holds `config`, `servers` and `auth`. */
  readonly configDirectory: Bytes;
  readonly user: Bytes | undefined;
  readonly password: Bytes | undefined;
  /** Whether a person is there to answer prompts. */
  readonly interactive: boolean;
  /** Whether libsvn may store the answers to prompts in `configDirectory`. */
  readonly storesAnswers?: boolean;
  /** How long the server may stay silent; 0 is for ever. */
  readonly timeoutSeconds: number;
}

type Optional = Pointer | null;

const getConfig = checkedCall<[Out, Pointer, Pool]>(
  "svn_config_get_config(_Out_ void**, void*, void*)",
);
const getSetting = plain<[Pointer, Out, string, string, null], undefined>(
  "void svn_config_get(void*, _Out_ void**, const char*, const char*, void*)",
);
const setConfig = plain<[Pointer, string, string, string], undefined>(
  "void svn_config_set(void*, const char*, const char*, const char*)",
);
const createAuthBaton = checkedCall<
  [
    Out,
    number,
    Optional,
    Optional,
    Pointer,
    number,
    0,
    0,
    0,
    0,
    0,
    Optional,
    Pointer,
    Pointer,
    Pool,
  ]
>(
  "svn_cmdline_create_auth_baton2(_Out_ void**, int, void*, void*, void*, int, " +
    "int, int, int, int, int, void*, void*, void*, void*)",
);
const createCallbacks = checkedCall<[Out, Pool]>("svn_ra_create_callbacks(_Out_ void**, void*)");

const firstCredentials = checkedCall<[Out, Out, string, Pointer, Optional, Pool]>(
  "svn_auth_first_credentials(_Out_ void**, _Out_ void**, const char*, void*, void*, void*)",
);
const canonicalFolder = plain<[Pointer, Pool], Pointer>(
  "void* svn_dirent_canonicalize(void*, void*)",
);

/** Our defaults for the file `servers`, where they differ from libsvn's. */
const SERVER_DEFAULTS = {
  // Get a whole tree in one response, instead of making a request per file.
  "http-bulk-updates": "yes",
  // Leave timeouts to our watchdog, which covers all transports and knows when to wait longer.
  "http-timeout": "0",
};

/** The arguments for `svn_ra_open4`. */
interface Prepared {
  readonly config: Pointer;
  readonly callbacks: Pointer;
}

function prepare(access: Access, mayStore: boolean, pool: Pool): Prepared {
  const directory = canonicalFolder(poolString(pool, access.configDirectory), pool);
  const config = output((out) => getConfig(out, directory, pool));
  const files = readHash(config, (file) => file);
  const servers = present(files.get("servers"), "configuration of servers");
  for (const [name, value] of Object.entries(SERVER_DEFAULTS)) {
    const configured: Out = [null];
    getSetting(servers, configured, "global", name, null);
    if (configured[0] === null) setConfig(servers, "global", name, value);
  }

  const optional = (text: Bytes | undefined): Optional => (text ? poolString(pool, text) : null);
  const auth = output((out) =>
    createAuthBaton(
      out,
      Number(!access.interactive),
      optional(access.user),
      optional(access.password),
      directory,
      Number(!mayStore),
      ...([0, 0, 0, 0, 0] as const), // Never accept a bad certificate without asking.
      files.get("config") ?? null,
      ...cancellation(),
      pool,
    ),
  );

  const callbacks = output((out) => createCallbacks(out, pool));
  writeStruct("svn_ra_callbacks2_t", callbacks, {
    auth_baton: auth,
    cancel_func: cancellation()[0],
    progress_func: native().symbol("fsvs_heartbeat") as Pointer,
  });
  return { config, callbacks };
}

const prepared = new Map<string, Prepared>();

/** Sessions share the result for the whole run, so that a person is asked for a password once. */
export function prepareAccess(url: Bytes, access: Access): Prepared {
  // Store only what a person typed. A password from the options will be there next time anyway.
  const mayStore =
    access.storesAnswers === true &&
    access.interactive &&
    access.password === undefined &&
    /^(https?|svn):/.test(url);
  const key = JSON.stringify([access, mayStore]);
  const result = prepared.get(key) ?? prepare(access, mayStore, createPool());
  prepared.set(key, result);
  return result;
}

/** The author that libsvn gives a commit to the file:// repository with this UUID. */
export function localAuthor(url: Bytes, access: Access, uuid: Bytes): Bytes {
  const { auth_baton: auth } = readStruct(
    "svn_ra_callbacks2_t",
    prepareAccess(url, access).callbacks,
  );
  return withPool((pool) => {
    const found: Out = [null];
    firstCredentials(found, [null], "svn.username", poolString(pool, uuid), auth, pool);
    return found[0] ? readCString(readStruct("svn_auth_cred_username_t", found[0]).username) : "";
  });
}
