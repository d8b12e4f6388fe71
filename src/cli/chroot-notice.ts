import type { Context } from "../config/context.ts";
import { environment } from "../sys/process/process.ts";

/** FSVS 1.2 changes its root directory if these variables are set, and a script may count on it. */
export function noteChrootVariables(report: Context["report"]): void {
  const names = [...environment()]
    .filter(([name, value]) => name.startsWith("FSVS_CHROOT_") && value !== "")
    .map(([name]) => name);
  if (names.length === 0) return;
  report({
    type: "notice",
    message:
      `ignoring ${names.sort().join(", ")}: this fsvs does not change its root directory; ` +
      "to run it on a system that lacks its libraries, use the rescue bundle",
  });
}
