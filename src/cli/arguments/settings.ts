/** Builds the context of a run from the command line, the environment and the config files. */
import { loadAreas, type Areas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { misplacedNotice } from "../../config/location.ts";
import { parseSetting, Rank, type Options } from "../../config/options.ts";
import type { Warnings } from "../../config/warnings.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { lazy } from "../../model/lazy.ts";
import { hideCommandLine, removeVariable } from "../../sys/process/process.ts";
import type { Flags } from "./flags.ts";
import type { Terminal } from "../output/terminal.ts";

const CHECKS = ["file_mtime", "dir", "allfiles"] as const;

export function addSettings(options: Options, flags: Flags): void {
  const set = (text: Bytes): void =>
    options.add(parseSetting(text, Rank.commandLine, "command line"));
  options.addEnvironment();
  removeVariable("FSVS_PASSWORD");
  for (const { name, value } of flags.given) {
    if (name === "option") set(value);
    else if (name === "filter" || name === "warning") set(`${name}=${value}`);
    else if (name === "checksum") {
      const active = options.words("change_check");
      set(`change_check=${CHECKS.find((check) => !active.includes(check)) ?? "full"}`);
    }
  }
  if (options.isFromCommandLine("password")) hideCommandLine();
}

/** The `warning` settings from all sources that have been read, weakest first. */
export const warningSettings = (options: Options): Bytes =>
  options
    .all("warning")
    .map(({ value }) => value)
    .join(" ");

/** The WAA and the configuration are located and read only when a command first needs them. */
export function createContext(options: Options, warnings: Warnings, terminal: Terminal): Context {
  const { report } = terminal;
  const areas = lazy(() =>
    loadAreas(options, (setting) => report({ type: "notice", message: misplacedNotice(setting) })),
  );
  return {
    options,
    warnings,
    report,
    get areas(): Areas {
      return areas();
    },
    get confirm() {
      return terminal.isInteractive ? (question: Bytes) => terminal.confirm(question) : undefined;
    },
  };
}
