/** Explains a server's refusals in our own words, since libsvn's differ for each transport. */
import type { Bytes } from "../model/text/bytes.ts";

interface Refusal {
  readonly codes: readonly number[];
  /** The message must also match this, if the code has several meanings. */
  readonly text?: RegExp;
  readonly cause: string;
  readonly hint: string;
}

const NOT_AUTHORIZED = 170001;
const AUTHENTICATION_FAILED = 215004;
const DAV_FORBIDDEN = 175013;
const UNREADABLE_OR_UNWRITABLE = [220000, 220001, 220002, 220004];
const CERTIFICATE_UNTRUSTED = 230001;
const TLS_FAILED = 120171;
const HTTP_FAILED = [175002, 175009];
const EACCES = 13;
const EROFS = 30;

const LOGIN = {
  cause: "the login failed",
  hint: "set the options author and password, or keep the credentials in config_dir",
};

/** The first one that matches is used. */
const REFUSALS: readonly Refusal[] = [
  { codes: [AUTHENTICATION_FAILED], ...LOGIN },
  { codes: [NOT_AUTHORIZED], text: /^Authentication error|^Can't get|credentials/, ...LOGIN },
  {
    codes: [NOT_AUTHORIZED, DAV_FORBIDDEN, ...UNREADABLE_OR_UNWRITABLE],
    cause: "access rules on the server forbid this",
    hint: "log in as another user with the option author, or have the server's rules changed",
  },
  {
    codes: [CERTIFICATE_UNTRUSTED],
    cause: "the server's certificate is not accepted",
    hint:
      "check the host name; trust its authority system-wide, " +
      'or with ssl-authority-files in the file "servers" of config_dir',
  },
  {
    codes: [TLS_FAILED],
    cause: "the secure connection failed",
    hint: 'if the server wants a certificate, set ssl-client-cert-file in the file "servers" of config_dir',
  },
  {
    codes: HTTP_FAILED,
    text: /\b413\b/,
    cause: "the request is too large for the web server",
    hint: "shorten the log message or the property, or have LimitXMLRequestBody raised on the server",
  },
  {
    codes: [EACCES, EROFS],
    text: /\/db\/(txn-current-lock|write-lock|transactions\/)/,
    cause: "the repository is read-only",
    hint: "whoever opens its folder (you for file://, otherwise the server) must be able to write there",
  },
];

/** Matches the internal paths by which HTTP names a revision or a transaction. */
const PROTOCOL_PATH = /\/!svn\/(me|(rvr|txr|txn|bc)\/[^/']+)/g;

/** Takes the codes and the joined messages of a chain of libsvn errors. */
export function explain(codes: readonly number[], text: Bytes): { message: Bytes; hint?: Bytes } {
  const refusal = REFUSALS.find(
    (known) => known.codes.some((code) => codes.includes(code)) && (known.text?.test(text) ?? true),
  );
  if (!refusal) return { message: text };
  const details = text.replace(PROTOCOL_PATH, "").replaceAll("\n", " ");
  return { message: `${refusal.cause} (${details})`, hint: refusal.hint };
}
