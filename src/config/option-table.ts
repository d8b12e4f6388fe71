/** Every option, with its values and its description. The manual page is generated from this. */

interface Common {
  readonly default: string;
  readonly summary: string;
  /**
   * Marks an option that is needed to find configuration files. A "global" one cannot be set in a
   * working copy's files, and a "startup" one cannot be set in any file.
   */
  readonly scope?: "global" | "startup";
}

export type OptionSpec = Common &
  (
    | { readonly type: "flag" | "number" | "text" }
    /** "choice" takes one word and "words" a list. "adds" is a list that each setting extends. */
    | { readonly type: "choice" | "words" | "adds"; readonly values: readonly string[] }
  );

const flag = (value: "yes" | "no", summary: string) =>
  ({ type: "flag", default: value, summary }) as const;
const text = (value: string, summary: string) =>
  ({ type: "text", default: value, summary }) as const;
const number = (value: number, summary: string) =>
  ({ type: "number", default: String(value), summary }) as const;

export const OPTIONS = {
  all_removed: flag("yes", "List the entries below a deleted directory too."),
  author: text(
    "",
    "The user name for the repository. A value that starts with $ names an environment " +
      "variable. An empty value is passed over, so several lines can give fallbacks.",
  ),
  change_check: {
    type: "adds",
    values: ["none", "file_mtime", "dir", "allfiles", "full"],
    default: "file_mtime",
    summary:
      "How hard to look for changes: file_mtime compares the content of files whose times " +
      "differ, dir reads every directory, allfiles compares every file, and full does all " +
      "three. Each -C adds the next one.",
  },
  colordiff: text(
    "",
    "The program that colours the output of diff, or no. If empty, fsvs colours its own diffs, " +
      "and uses colordiff, when it is installed, for those of a diff program. Output that is not " +
      "a terminal is coloured only if the command line says so.",
  ),
  command_timeout: number(60, "Seconds that a registered command may run."),
  commit_to: text("", "The name of the URL to commit to, when several can be written."),
  conf: {
    ...text(
      "",
      "The configuration folder: /etc/fsvs, or $XDG_CONFIG_HOME/fsvs for a user who cannot write the system's folders.",
    ),
    scope: "startup",
  },
  config_dir: text(
    "",
    "Subversion's folder for config, servers and auth; by default svn in the configuration folder.",
  ),
  conflict: {
    type: "choice",
    values: ["stop", "local", "remote", "both", "merge"],
    default: "merge",
    summary:
      "What update does with a file that changed on both sides: stop before changing anything, " +
      "keep the local file, take the remote one, keep both as NAME.mine and NAME.rREV, or merge " +
      "them. Only remote discards local data.",
  },
  copyfrom_exp: flag("yes", "Let copyfrom-detect read the content of new files."),
  debug_buffer: number(
    0,
    "Keep this many kilobytes of debug messages, and print them only after an error. On the " +
      "command line it also turns debugging on.",
  ),
  debug_output: text("", "A file for debug messages, or | and a shell command to pipe them to."),
  delay: {
    type: "words",
    values: ["yes", "no", "commit", "update", "revert", "checkout"],
    default: "no",
    summary:
      "Wait for the next full second after these commands. Change detection does not need it.",
  },
  diff_extra: text("", "One more argument for the diff program, after the file names."),
  diff_opt: text("-pu", "The first argument for the diff program."),
  diff_prg: text("diff", "The diff program."),
  dir_exclude_mtime: flag(
    "no",
    "Do not list a directory of which only the time changed, if nothing below it did.",
  ),
  dir_sort: flag(
    "no",
    "List each directory before its entries and not after them. Names are always sorted.",
  ),
  empty_commit: flag("yes", "Make a revision even if nothing changed."),
  empty_message: flag("yes", "Accept an empty log message."),
  encoding: text(
    "",
    "The encoding of file names, such as ISO-8859-1. It is taken from the locale when a working " +
      "copy is created and stays fixed from then on. The C locale counts as UTF-8.",
  ),
  filter: {
    type: "adds",
    values: [
      "any",
      "none",
      "default",
      "text",
      "new",
      "deleted",
      "removed",
      "changed",
      "meta",
      "mtime",
      "mode",
      "owner",
      "user",
      "group",
    ],
    default: "default",
    summary: "Work only on entries with these kinds of change. The same as -f.",
  },
  group_stats: flag(
    "no",
    "After status or groups test, print how often each pattern was tried and matched.",
  ),
  keep: {
    type: "words",
    values: ["none", "xattrs", "hardlinks", "fifos"],
    default: "xattrs,hardlinks,fifos",
    summary:
      "What is recorded beyond owner, mode and time. With none, holes are not noted either, and " +
      "a commit stores just what FSVS 1.2 would. What is already stored stays, and is restored.",
  },
  limit: number(
    0,
    "The most revisions that log and history show; 0 is no limit. Without -r and without this " +
      "option, log shows 100.",
  ),
  local_repo: text(
    "",
    "The repository that save creates and uses: /var/lib/fsvs/repository for root, and " +
      "$XDG_DATA_HOME/fsvs/repository for others.",
  ),
  lock_timeout: number(
    86400,
    "Seconds to wait for another fsvs that is changing the same working copy.",
  ),
  log_output: {
    type: "words",
    values: ["normal", "color", "indent"],
    default: "indent",
    summary:
      "Colour the headers of log, and indent its messages. If this is not set, a terminal gets both.",
  },
  merge_opt: text("-m", "The first argument for the merge program."),
  merge_prg: text(
    "diff3",
    "The merge program. It gets the local, the common and the remote file, prints the result, " +
      "and exits with 1 if conflicts remain.",
  ),
  mkdir_base: flag("no", "Let commit create the URL's directory, and those above it."),
  one_pass_entries: number(
    1000,
    "A first save of at least this many entries into the local repository is written in one " +
      "pass, which is much faster. With 0, libsvn writes every revision.",
  ),
  owners: {
    type: "choice",
    values: ["name", "number"],
    default: "name",
    summary: "Restore owners and groups by name, falling back to the number; or by number alone.",
  },
  password: text(
    "",
    "The password for the repository. It is never printed or passed to a child process.",
  ),
  path: {
    type: "choice",
    values: ["parameter", "parameters", "wcroot", "absolute", "environment", "full-environment"],
    default: "parameter",
    summary:
      "How paths are printed: starting with the argument that led to them, from the root of " +
      "the working copy, in full, or in full with the longest matching variable whose name " +
      "starts with WC in place of their start.",
  },
  softroot: {
    ...text(
      "",
      "A folder to treat as /, such as a mounted system. The configuration, the WAA and the " +
        "passwd and group files are looked for below it.",
    ),
    scope: "global",
  },
  spill_entries: number(
    2000,
    "A commit, update, checkout or export of more new entries than this keeps those inside new " +
      "directories in a scratch file, and only about this many in memory. With 0, it keeps all " +
      "in memory.",
  ),
  stat_color: flag(
    "no",
    "Colour status lines. Output that is not a terminal is coloured only if the command line says so.",
  ),
  stop_change: flag("no", "Let status print nothing, and exit with 1 at the first change."),
  timeout: number(
    60,
    "Seconds that a server or a mirror may stay silent; 0 waits for ever. Ten times as long is allowed " +
      "while the server finishes a commit.",
  ),
  trash_days: number(14, "Days for which the trash keeps what was overwritten or removed."),
  trash_megabytes: number(
    1000,
    "The size of each working copy's trash. The oldest contents make room for new ones. With 0, " +
      "no content is kept.",
  ),
  unmounted: {
    type: "choice",
    values: ["keep", "accept"],
    default: "keep",
    summary:
      "What to do where a filesystem was mounted and is not now: keep that part as it was last " +
      "committed, or accept what is on disk and forget the mount.",
  },
  trust_pipes: flag(
    "no",
    "Approve, without asking, the commands that properties from the repository name.",
  ),
  update_mirrors: flag(
    "yes",
    "Update the mirrors after each save, commit and tag. With no, only fsvs mirror does.",
  ),
  verbose: {
    type: "adds",
    values: [
      "none",
      "veryquiet",
      "quiet",
      "changes",
      "status",
      "size",
      "path",
      "name",
      "default",
      "meta",
      "time",
      "url",
      "urls",
      "copyfrom",
      "group",
      "stacktrace",
      "all",
    ],
    default: "default",
    summary:
      "The columns of a status line. Start with none to get fewer than by default. status is " +
      "the same as changes, name as path, and time as meta.",
  },
  waa: {
    ...text(
      "",
      "The folder for entry lists: /var/spool/fsvs, or $XDG_STATE_HOME/fsvs for a user who cannot write the system's folders.",
    ),
    scope: "startup",
  },
  warning: text(
    "",
    "Settings of the form WARNING=ACTION, separated by blanks or commas. The same as -W.",
  ),
} as const satisfies Record<string, OptionSpec>;

export type OptionName = keyof typeof OPTIONS;

export type OptionOfType<T extends OptionSpec["type"]> = {
  [N in OptionName]: (typeof OPTIONS)[N]["type"] extends T ? N : never;
}[OptionName];

export type ValueOf<N extends OptionName> = (typeof OPTIONS)[N] extends {
  values: readonly (infer V)[];
}
  ? V
  : never;

export const isOptionName = (name: string): name is OptionName => Object.hasOwn(OPTIONS, name);
