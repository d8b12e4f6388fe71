import { splitOnce, type Bytes } from "../model/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import type { Report } from "../model/events.ts";

export const ACTIONS = ["once", "always", "stop", "ignore", "count"] as const;

type WarningAction = (typeof ACTIONS)[number];

/** Each warning's default action and cause. The manual page is generated from this. */
export const WARNINGS = {
  "meta-mtime": [
    "once",
    "A time in the repository cannot be read; the time of the commit is used.",
  ],
  "meta-user": ["once", "An owner in the repository cannot be read; the caller is used."],
  "meta-group": ["once", "A group in the repository cannot be read; the caller's is used."],
  "meta-umask": ["once", "A mode in the repository cannot be read; 0600 or 0700 is used."],
  "no-urllist": ["once", "info is run in a working copy that has no URL."],
  "charset-invalid": [
    "once",
    "The caller's locale is not installed, so a new working copy takes names as UTF-8.",
  ],
  "chmod-eperm": ["once", "Setting a mode or a time is not permitted."],
  "chmod-other": ["stop", "Setting a mode or a time fails for another reason."],
  "chown-eperm": ["once", "Setting an owner or a group is not permitted."],
  "chown-other": ["stop", "Setting an owner or a group fails for another reason."],
  "mixed-rev-wc": [
    "always",
    "revert -r gives entries older content, but leaves their base revision.",
  ],
  "propname-reserved": [
    "stop",
    "prop-set is given a name that starts with svn:, or one that fsvs maintains.",
  ],
  "diff-status": ["ignore", "The diff program exits with 2 or more."],
  "ignpat-wcbase": ["always", "An absolute pattern lies outside the working copy."],
  "restore-xattr": ["always", "An extended attribute, ACL or capability cannot be restored."],
  "restore-hardlink": ["always", "A hard link cannot be made, so the name gets a copy."],
  "restore-special": ["always", "A device or a FIFO cannot be created."],
  "restore-locked": [
    "always",
    "An entry is immutable, a mount point, or in a directory that cannot be written, and stays as it is.",
  ],
  "restore-content": ["always", "The repository has only the checksum or the metadata of a file."],
  "command-timeout": ["stop", "A registered command takes too long; its last output stays."],
  "secret-in-clear": [
    "once",
    "A file that not everybody may read is about to go unencrypted to a server. With once, it is said one time for each URL.",
  ],
  "other-url": ["always", "A change is left out of a commit because it belongs to another URL."],
} as const satisfies Record<string, readonly [WarningAction, string]>;

export type WarningName = keyof typeof WARNINGS;

const NAMES = Object.keys(WARNINGS) as WarningName[];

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

  /** `settings` is asked at each warning, since more configuration may have been read by then. */
  constructor(settings: () => Bytes, report: Report) {
    this.settings = settings;
    this.report = report;
  }

  actionOf(name: WarningName): WarningAction {
    return new Map(parseWarningSettings(this.settings())).get(name) ?? WARNINGS[name][0];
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
