/** Follows a web server's permanent redirects while a session is opened. */
import type { Bytes } from "../model/text/bytes.ts";
import type { Access } from "./access.ts";
import { SvnCode, SvnError } from "./library.ts";
import { canonicalUrl } from "./url.ts";

const MAX_REDIRECTS = 5;

export interface Destination {
  /** The URL must be in canonical form. */
  readonly url: Bytes;
  readonly access: Access;
}

/** Splits out the scheme, host and port. They are all empty unless the URL is http or https. */
function serverOf(url: Bytes): { scheme: string; host: Bytes; port: string } {
  const [, scheme = "", host = "", port = ""] =
    /^(https?):\/\/(?:[^/@]*@)?(\[[^\]/]*\]|[^/:@]+)(?::(\d+))?(?:\/|$)/i.exec(url) ?? [];
  return { scheme: scheme.toLowerCase(), host, port };
}

const refusal = (cause: Bytes): SvnError =>
  new SvnError(
    cause,
    [SvnCode.cannotConnect],
    "ask for the repository's address, and use that URL",
  );

function redirected({ url, access }: Destination, location: Bytes): Destination {
  const { scheme } = serverOf(location);
  const from = serverOf(url);
  if (scheme === "") throw refusal(`it redirects to ${location}, which is no http or https URL`);
  if (scheme === "http" && from.scheme === "https")
    throw refusal(`it redirects to ${location}, which is not encrypted`);
  const target = canonicalUrl(location);
  const to = serverOf(target);
  // Another port may be another person's server, unless it is the step from http to https.
  const isSameServer =
    to.host === from.host && (to.port === from.port || to.scheme !== from.scheme);
  // Only the password option needs withholding: libsvn keeps stored credentials per server.
  return { url: target, access: isSameServer ? access : { ...access, password: undefined } };
}

/** `open` returns a connection, or the URL that the server redirects to. */
export function followRedirects<T extends object>(
  start: Destination,
  open: (destination: Destination) => T | Bytes,
): Destination & { connection: T } {
  let destination = start;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    let result: T | Bytes;
    try {
      result = open(destination);
    } catch (error) {
      if (redirects === 0 || !(error instanceof SvnError)) throw error;
      const isWithheld = destination.access.password !== start.access.password;
      throw new SvnError(
        `it redirects to ${destination.url}: ${error.message}`,
        error.codes,
        isWithheld
          ? "the password is not sent to another server; if you trust that one, use its URL"
          : error.hint,
      );
    }
    if (typeof result !== "string") return { ...destination, connection: result };
    destination = redirected(destination, result);
  }
  throw refusal(`it redirects more than ${MAX_REDIRECTS} times`);
}
