import type { Bytes } from "../model/text/bytes.ts";
import type { Report } from "../model/events.ts";
import type { Areas } from "./areas.ts";
import type { Options } from "./options.ts";
import type { Warnings } from "./warnings.ts";

/** What one run of the program is configured to do, and its way to the user. */
export interface Context {
  readonly options: Options;
  readonly areas: Areas;
  readonly warnings: Warnings;
  readonly report: Report;
  /** Asks a question with a yes or no for an answer. Undefined when there is no terminal. */
  readonly confirm: ((question: Bytes) => boolean) | undefined;
}
