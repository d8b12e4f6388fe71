/** Runs Subversion's svnsync, with the settings and the login that fsvs itself would use. */
import { absoluteLocation } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { FsvsError } from "../../model/errors.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../model/text/bytes.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { hasTerminal } from "../../sys/process/background.ts";
import { Filter, type Program, shell } from "../../sys/process/child.ts";

const NOT_FOUND = 127;
const KEPT_BYTES = 8192;
/** svnsync asks once for each repository that it opens, and again after a wrong answer. */
const PROMPTS = 4;

/** Runs a program, and returns its exit code and the end of both its outputs. */
export function runCaptured(program: Program, input: Bytes = ""): { code: number; said: Bytes } {
  let said = "";
  const child = Filter.start(
    { ...program, argv: shell('exec "$@" 2>&1', ...program.argv) },
    (chunk) => (said = (said + fromBuffer(chunk)).slice(-KEPT_BYTES)),
  );
  child.write(toBuffer(input));
  return { code: child.finish(), said };
}

function failure(said: Bytes, code: number): FsvsError {
  if (code === NOT_FOUND)
    return new FsvsError("a URL needs the program svnsync", "install the package subversion");
  const causes = Array.from(said.matchAll(/svnsync: E\d+: (.*)/g), ([, cause]) => cause);
  return new FsvsError(
    `svnsync failed: ${[...new Set(causes)].join(": ") || `exit code ${code}`}`,
    /E165006|revision propchanges|revprop-change|Revprop change blocked/.test(said)
      ? "the repository needs a pre-revprop-change hook that accepts every change by this account"
      : undefined,
  );
}

/** Runs "svnsync COMMAND TO FROM". One of the two URLs is a file:// URL of ours. */
export function svnsync(
  { options, areas }: Context,
  command: "initialize" | "synchronize" | "copy-revprops",
  to: Bytes,
  from: Bytes,
  flags: readonly Bytes[] = [],
): void {
  const [author, password] = [options.text("author"), options.text("password")];
  // As an argument, the password would show in ps. With no terminal, svnsync asks at its input.
  const answers = password !== "" && [to, from].some((url) => /^(svn|https?):/i.test(url));
  const argv = [
    ...(answers && hasTerminal() ? ["setsid"] : []),
    ...["svnsync", command, "--quiet", "--no-auth-cache"],
    answers ? "--force-interactive" : "--non-interactive",
    `--config-dir=${absoluteLocation(options.text("config_dir") || `${areas.conf}/svn`)}`,
    ...(author === "" ? [] : [`--${isLocalUrl(to) ? "source" : "sync"}-username=${author}`]),
    // A killed svnsync leaves its lock on the server. We hold one of our own.
    "--steal-lock",
    ...flags,
    ...["--", to, from],
  ];
  const input = answers ? `${password}\n`.repeat(PROMPTS) : "";
  const { code, said } = runCaptured({ argv, variables: { LC_ALL: "C.UTF-8" } }, input);
  if (code !== 0) throw failure(said, code);
}
