/** Waiting for the next second, which scripts for FSVS 1.2 ask for. */
import { sleep } from "../sys/process/signals.ts";
import type { Invocation } from "./command.ts";

export function waitForNextSecond(after = Date.now()): void {
  // The clock that stamps files runs a few milliseconds behind this one.
  sleep(after - (after % 1000) + 1015 - Date.now());
}

/** Honours the option delay at the end of a command. */
export function delayAfter(
  { context, terminal }: Invocation,
  command: "commit" | "update" | "revert" | "checkout",
): void {
  if (!context.options.words("delay").some((word) => word === "yes" || word === command)) return;
  terminal.flush();
  waitForNextSecond();
}
