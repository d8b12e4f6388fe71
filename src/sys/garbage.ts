/** V8 lets some 50 MB of garbage gather before it collects, however little is in use. */
import type * as V8 from "node:v8";
import { runInNewContext } from "node:vm";
import { lazy } from "../model/lazy.ts";

/** The flag gives `gc` to new contexts only. node:v8 is loaded late, as it slows the start. */
const collector = lazy(() => {
  const load = require;
  (load("node:v8") as typeof V8).setFlagsFromString("--expose-gc");
  return runInNewContext("globalThis.gc") as (() => void) | undefined;
});

/** Takes about 10 ms while little is in use. */
export const collectGarbage = (): void => collector()?.();
