import type { Location } from "../../config/location.ts";
import { FsvsError } from "../../model/errors.ts";
import { inTreeOrder, isWithin, type Path } from "../../model/path.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import { Trash, type TrashItem } from "../../restore/trash.ts";
import { restoreFromTrash, trashRuns } from "../../sync/revert/trash-restore.ts";
import type { Command, Invocation } from "../command.ts";
import { DRY_RUN_FLAG, JSON_FLAG } from "../arguments/flags.ts";
import { changing } from "../open.ts";
import { detailsOf } from "../output/listings/entry-details.ts";
import { knownSize } from "../output/listings/status-line.ts";
import { shortTime } from "../output/time-text.ts";
import { findTargetsOrRoot } from "../arguments/targets.ts";
import { usageError } from "../arguments/usage.ts";

/** What the trash has of a path, in one word. */
function stateOf({ was, content, attributesOnly }: TrashItem): string {
  if (!was) return "absent";
  if (attributesOnly || (was.kind !== "file" && was.kind !== "link")) return "metadata";
  if (!content) return "lost";
  return "source" in content ? "stored" : "kept";
}

function list({ context, terminal }: Invocation, location: Location, paths: readonly Path[]): void {
  const trash = new Trash(location, context.options);
  for (const { id, action, time, items } of trashRuns(trash).reverse()) {
    const shown = items.filter(({ path }) => paths.some((top) => isWithin(path, top)));
    for (const item of inTreeOrder(shown, ({ path }) => path)) {
      const { path, was, content } = item;
      const [state, size] = [stateOf(item), was && knownSize(was)];
      if (terminal.format === "json") {
        const file = content && "file" in content ? trash.fileOf(id, content.file) : undefined;
        terminal.json({
          type: "trash",
          id,
          command: action,
          time: formatTime(time),
          path: terminal.rawPath(path),
          state,
          kind: was?.kind,
          size,
          file,
        });
      } else if (
        state === "kept" ||
        state === "lost" ||
        was?.kind !== "directory" ||
        terminal.isVerbose
      ) {
        const cells = [
          String(id).padStart(4),
          shortTime(time),
          action.padEnd(8),
          state.padEnd(8),
          String(size ?? "").padStart(8),
        ];
        terminal.line([...cells, terminal.path(path)].join("  "));
      }
    }
  }
}

function chosenId({ flags }: Invocation): number | undefined {
  const given = flags.value("id");
  if (given === undefined || /^\d{1,9}$/.test(given))
    return given === undefined ? undefined : Number(given);
  throw new FsvsError(`--id needs a number, not "${given}"`, '"fsvs trash" lists the numbers');
}

export const trashCommand: Command = {
  name: "trash",
  summary: "List or restore what revert and update have overwritten",
  usage: ["[-v] [PATH...]", "restore [--id NUMBER] [PATH...]"],
  description: [
    "Before revert, update, rollback or resolved changes an entry, it notes how that was, and keeps any content that the repository could not give back. Each line has the number of the run, its time and command, what is known, the size and the path. Content is kept in the trash, stored in the repository, or lost because it did not fit; metadata means that only that was changed, and absent that nothing was there. With -v, directories are listed too.",
    "restore puts the working copy, or the paths, back as they were before the last revert, update or rollback that changed them. What that created is removed, and what it removed comes back. The base stays, so the result shows as local changes. What restore displaces goes to the trash in turn.",
    "The trash is private, and lies in the WAA. The options trash_days and trash_megabytes bound it.",
  ],
  examples: ["fsvs trash /etc", "fsvs trash restore /etc/hosts"],
  flags: [
    { name: "id", value: "NUMBER", summary: "Undo the run with this number." },
    DRY_RUN_FLAG,
    JSON_FLAG,
  ],
  run(invocation) {
    const { args, flags, terminal } = invocation;
    const restores = args[0] === "restore";
    if (!restores && (flags.has("id") || flags.has("dry-run")))
      throw usageError(invocation, "--id and --dry-run go with restore");
    const { location, paths } = findTargetsOrRoot({
      ...invocation,
      args: args.slice(Number(restores)),
    });
    if (!restores) return list(invocation, location, paths);
    changing(invocation, location, (wc) => {
      terminal.details = detailsOf(wc);
      restoreFromTrash(wc, paths, chosenId(invocation), flags.has("dry-run"));
    });
  },
};
