import { splitOnce, type Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import type { Report } from "../model/events.ts";

export const ACTIONS = ["once", "always", "stop", "ignore", "count"] as const;

type WarningAction = (typeof ACTIONS)[number];

/** Each warning's default action. */
export const WARNINGS = {
  "meta-mtime": "once",
  "meta-user": "once",
  "meta-group": "once",
  "meta-umask": "once",
  "no-urllist": "once",
  "charset-invalid": "once",
  "chmod-eperm": "once",
  "chmod-other": "stop",
  "chown-eperm": "once",
  "chown-other": "stop",
  "mixed-rev-wc": "always",
  "propname-reserved": "stop",
  "diff-status": "ignore",
  "ignpat-wcbase": "always",
  "restore-xattr": "always",
  "restore-hardlink": "always",
  "restore-special": "always",
  "restore-locked": "always",
  "restore-content": "always",
  "command-timeout": "stop",
  "secret-in-clear": "once",
  "other-url": "always",
  "absent-mount": "always",
  "trash-full": "always",
  "mirror-behind": "always",
} as const satisfies Record<string, WarningAction>;

export type WarningName = keyof typeof WARNINGS;

const NAMES = Object.keys(WARNINGS) as WarningName[];

/** These warnings mean that an entry was not written. Unless ignored, they cause exit code 2. */
const SKIPPING: readonly WarningName[] = ["restore-locked", "restore-special"];

/** Parses "meta=ignore diff-status=stop". A name stands for all warnings that start with it. */
export function parseWarningSettings(text: Bytes): [WarningName, WarningAction][] {
  return text
    .split(/[ \t\n,]+/)
    .filter((setting) => setting !== "")
    .flatMap((setting) => {
      const [prefix, given] = splitOnce(setting, "=");
      const names = NAMES.filter((name) => name.startsWith(prefix));
      const action = ACTIONS.find((word) => given && word.startsWith(given));
      if (names.length === 0) {
        throw new FsvsError(`there is no warning "${prefix}"`, `use one of: ${NAMES.join(", ")}`);
      }
      if (!action) {
        throw new FsvsError(`"${setting}" names no action`, `use one of: ${ACTIONS.join(", ")}`);
      }
      return names.map((name): [WarningName, WarningAction] => [name, action]);
    });
}

export class Warnings {
  /** How often each warning that is not ignored has occurred. */
  readonly counts = new Map<WarningName, number>();
  private readonly settings: () => Bytes;
  private readonly report: Report;

  /** `settings` is called for each warning, since more configuration may have been read by then. */
  constructor(settings: () => Bytes, report: Report) {
    this.settings = settings;
    this.report = report;
  }

  get hasSkipped(): boolean {
    return SKIPPING.some((name) => this.counts.has(name));
  }

  actionOf(name: WarningName): WarningAction {
    return new Map(parseWarningSettings(this.settings())).get(name) ?? WARNINGS[name];
  }

  /** Throws if the warning is set to stop. */
  warn(name: WarningName, message: Bytes): void {
    const action = this.actionOf(name);
    if (action === "stop")
      throw new FsvsError(message, `to go on in spite of this, use -W ${name}=always`);
    if (action === "ignore") return;
    const count = (this.counts.get(name) ?? 0) + 1;
    this.counts.set(name, count);
    if (action === "always" || (action === "once" && count === 1)) {
      this.report({ type: "warning", name, message });
    }
  }
}
