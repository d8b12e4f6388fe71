import { unlessPackageRun } from "../../automatic/give-way.ts";
import { findSavePlace, save, type SavePlace } from "../../automatic/save.ts";
import { checkNamedAreas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { changeFilter } from "../../config/filter.ts";
import { enclosingWorkingCopy, existingFolder } from "../../config/location.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { Groups } from "../../scan/patterns/groups.ts";
import { checkedPattern } from "../../scan/patterns/pattern-list.ts";
import type { Pattern } from "../../scan/patterns/pattern.ts";
import { finishTransfersAbove } from "../../sync/nesting/recovery.ts";
import { changeWorkingCopy } from "../../sync/recovery.ts";
import { encryptPrivateFiles, hideKeyFromGit } from "../../sync/setup/encryption.ts";
import { prependMissing } from "../../sync/setup/patterns.ts";
import { makeFolders } from "../../sys/filesystem/files.ts";
import { warnIfGitHasKey } from "../../upkeep/import/key.ts";
import { provideKey } from "../../working-copy/secrets/age-keys.ts";
import type { Command, Invocation } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { DRY_RUN_FLAG, JSON_FLAG } from "../arguments/flags.ts";
import { givenMessage } from "../arguments/log-message.ts";
import { detailsOf } from "../output/listings/entry-details.ts";
import { noteStillVersioned } from "../output/listings/still-versioned.ts";
import { Level } from "../output/verbosity.ts";
import { checksOf, enter, scopesOf } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

function givenPatterns({ context, flags }: Invocation, { location }: SavePlace): Pattern[] {
  const texts = [...new Set(flags.values("ignore"))];
  const patterns = texts.map((text) => checkedPattern(location, text, context.warnings));
  // This throws for a group that is not defined, before the pattern is stored.
  Groups.load(patterns, [location.conf, context.areas.conf]);
  return patterns;
}

function startEncrypting(context: Context, { location }: SavePlace): void {
  const say = (message: Bytes): void => context.report({ type: "notice", message });
  changeWorkingCopy(context, location, (wc) => {
    hideKeyFromGit(context);
    const key = provideKey(context);
    warnIfGitHasKey(context);
    if (key) say(`keep a copy of ${key} on another machine: it alone can decrypt the files`);
    makeFolders(location.conf);
    const known = encryptPrivateFiles(wc).filter((path) => wc.entry(path).origin !== "added");
    if (known.length > 0)
      say(`older revisions still hold ${counted(known.length, "private file")} in clear`);
  });
}

/**
 * Applies --ignore and --encrypt. A new directory gets its URL only afterwards, so that no other
 * save can store it without them.
 */
function applyFlags(invocation: Invocation, context: Context, place: SavePlace): void {
  const patterns = givenPatterns(invocation, place);
  if (invocation.flags.has("encrypt")) startEncrypting(context, place);
  if (patterns.length === 0) return;
  const added = prependMissing(context, place.location, patterns);
  if (!place.isNew) noteStillVersioned(invocation, place.location, added);
}

/** A machine cannot be restored as it was while the settings of its / are in no revision. */
function remindOfSettings(
  { areas }: Context,
  { location }: SavePlace,
  tell: (message: Bytes) => void,
): void {
  const holder = enclosingWorkingCopy(areas, areas.conf);
  if (location.ownRoot !== "/" || !holder || holder.root === location.root) return;
  const command = `fsvs save ${shellWord(holder.root)}`;
  tell(
    `the settings of ${location.root} lie in ${holder.root}; to store them too, run "${command}"`,
  );
}

function saveGiven(invocation: Invocation, context: Context): void {
  const { terminal, flags, args } = invocation;
  const tell = (message: Bytes): void => {
    if (terminal.level >= Level.normal) context.report({ type: "notice", message });
  };
  checkNamedAreas(context.areas, context.options);
  const folder = existingFolder(args[0] ?? ".");
  const dryRun = flags.has("dry-run");
  // A split or join that was killed may yet change which working copy the folder is in.
  if (!dryRun) finishTransfersAbove(context, folder);
  const place = findSavePlace(context, folder, flags.has("new"), tell);
  enter(invocation, place.location, [[place.path, args[0]]]);
  if (!dryRun) terminal.outliveReader();
  if (!dryRun) applyFlags(invocation, context, place);
  save(context, place, {
    scopes: scopesOf(invocation, [place.path], 2),
    checks: checksOf(invocation),
    filter: changeFilter(context.options),
    message: givenMessage(invocation),
    dryRun,
    tryPatterns: dryRun ? givenPatterns(invocation, place) : [],
    unattended: flags.has("unattended"),
    startsAnew: flags.has("new"),
    tell,
    onOpened: (wc) => (terminal.details = detailsOf(wc)),
  });
  if (place.isNew && !dryRun) remindOfSettings(context, place, tell);
  delayAfter(invocation, "commit");
}

export const saveCommand: Command = {
  name: "save",
  summary: "Commit a directory, with no set-up",
  usage: [
    "[-m TEXT | -F FILE] [-C [-C]] [-f KINDS] [-N [-N]] [--ignore PATTERN]... [--encrypt] [DIR]",
  ],
  description: [
    "Inside a working copy, this commits the directory, by default the current one. Elsewhere, and where the working copy ignores it, the directory first becomes a working copy of a private local repository, which is created if need be; the option local_repo says where. The first save of /etc, / or a home folder applies the fitting preset of ignore.",
    "If nothing has changed, or only the times of directories, it prints nothing and makes no revision. Without -m or -F, the log message says what changed. Working copies inside the directory are left out, and from then on by every other command too.",
    "An entry that cannot be stored is named and gives the exit code 2, but the rest is saved. A filesystem that is no longer mounted is left as it was.",
  ],
  examples: [
    "fsvs save /etc",
    'fsvs save -m "Before the move" /srv/www',
    "fsvs save --encrypt --ignore './var/lib/docker/*' /",
  ],
  flags: [
    DRY_RUN_FLAG,
    JSON_FLAG,
    {
      name: "ignore",
      value: "PATTERN",
      summary:
        'First add this pattern to the working copy for good, as "ignore prepend" does. It can be given several times.',
    },
    {
      name: "encrypt",
      summary: 'First do what "encrypt" does, so that no secret is stored in clear.',
    },
    {
      name: "new",
      summary:
        "Start a new history, although the directory seems to be a working copy that was moved or forgotten, or belongs to another user.",
    },
    {
      name: "unattended",
      summary: "Only warn if the directory is suddenly empty, as autosave does.",
    },
    { name: "yield", summary: "Give up, with exit code 0, if a package manager is at work." },
  ],
  run(invocation) {
    const { context, flags, args } = invocation;
    expectArguments(invocation, 0, 1);
    if (!flags.has("yield")) return saveGiven(invocation, context);
    if (unlessPackageRun(context, (watching) => saveGiven(invocation, watching))) return;
    const message = `${args[0] ?? "."} is not saved now: a package manager is at work`;
    context.report({ type: "notice", message });
  },
};
