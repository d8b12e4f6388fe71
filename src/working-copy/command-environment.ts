import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import type { CommandEnvironment } from "../repo/pipe.ts";

/** Every program that we start for an entry runs in the root, with these variables. */
export const commandEnvironmentOf =
  ({ areas }: Context, location: Location): CommandEnvironment =>
  (path, revision) => ({
    directory: location.root,
    variables: {
      FSVS_CURRENT_ENTRY: path || ".",
      FSVS_WC_ROOT: location.root,
      FSVS_WC_CONF: `${location.conf}/`,
      FSVS_CONF: areas.conf,
      FSVS_WAA: areas.waa,
      ...(revision === undefined ? {} : { FSVS_TARGET_REVISION: String(revision) }),
    },
  });
