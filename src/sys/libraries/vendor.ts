import { libraryFolder } from "../ffi.ts";

/**
 * Loads the separate bundle that the build makes of NAME.vendor.ts, so that a large library costs
 * nothing at the start of other commands. The caller names the type: `typeof
 * import("../NAME.vendor.ts")`.
 */
export function loadVendor(name: string): unknown {
  const load = require;
  return load(`${libraryFolder()}/${name}.cjs`);
}
