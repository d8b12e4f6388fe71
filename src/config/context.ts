import type { Bytes } from "../model/text/bytes.ts";
import type { Report } from "../model/events.ts";
import type { Areas } from "./areas.ts";
import type { Options } from "./options.ts";
import type { Warnings } from "./warnings.ts";

/** The configuration of one run of the program, and the means to talk to the user. */
export interface Context {
  readonly options: Options;
  readonly areas: Areas;
  readonly warnings: Warnings;
  readonly report: Report;
  /** Asks a yes-or-no question. It is undefined when there is no terminal. */
  readonly confirm: ((question: Bytes) => boolean) | undefined;
}
