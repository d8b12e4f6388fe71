/** Configuration and authentication for a session, through libsvn's own providers. */
import type { Bytes } from "../model/bytes.ts";
import { native, type Pointer } from "../sys/ffi.ts";
import { exists } from "../sys/files.ts";
import { cancellation, checkedCall, plain, type Out } from "./library.ts";
import { output, poolString, readHash, type Pool } from "./pool.ts";
import { writeStruct } from "./structs.ts";

export interface Access {
  /** Holds `config`, `servers` and `auth`. */
  readonly configDirectory: Bytes;
  readonly user: Bytes | undefined;
  readonly password: Bytes | undefined;
  /** Whether a person is there to answer prompts. */
  readonly interactive: boolean;
  /** How long the server may stay silent; 0 is for ever. */
  readonly timeoutSeconds: number;
}

type Optional = Pointer | null;

const getConfig = checkedCall<[Out, Pointer, Pool]>(
  "svn_config_get_config(_Out_ void**, void*, void*)",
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

/** The configuration hash and the callbacks for `svn_ra_open4`. */
export function prepareAccess(
  url: Bytes,
  access: Access,
  pool: Pool,
): { config: Pointer; callbacks: Pointer } {
  const directory = poolString(pool, access.configDirectory);
  const config = output((out) => getConfig(out, directory, pool));
  const files = readHash(config, (file) => file);
  const servers = files.get("servers");
  // One response for a whole tree, in place of a request per file.
  if (servers) setConfig(servers, "global", "http-bulk-updates", "yes");

  // The folder is often versioned itself, so only a person's answers are saved, and only where
  // an `auth` folder shows that this is wanted.
  const save =
    access.interactive && /^(https?|svn):/.test(url) && exists(`${access.configDirectory}/auth`);
  const optional = (text: Bytes | undefined): Optional => (text ? poolString(pool, text) : null);
  const auth = output((out) =>
    createAuthBaton(
      out,
      Number(!access.interactive),
      optional(access.user),
      optional(access.password),
      directory,
      Number(!save),
      ...([0, 0, 0, 0, 0] as const), // No fault of a certificate is accepted unasked.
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
