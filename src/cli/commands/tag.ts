import type { Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { revisionProperties } from "../../sync/commit/revision-properties.ts";
import { latestChange } from "../../sync/latest-change.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { exists } from "../../sys/filesystem/files.ts";
import { changeTag, checkTagName } from "../../sync/tags.ts";
import { updateAfterChange } from "../../upkeep/mirror/update.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { chosenUrl, writableUrl } from "../arguments/chosen-urls.ts";
import type { Command, Invocation } from "../command.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { givenMessage } from "../arguments/log-message.ts";
import { changing, reading } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";

function listTags(invocation: Invocation, wc: WorkingCopy): void {
  const { terminal } = invocation;
  const chosen = chosenUrl(invocation, wc);
  const urls = chosen ? [chosen] : wc.requireUrls();
  for (const { id, url } of urls) {
    const tags = [...wc.remotes.repository(id).tags()].sort(
      ([a, first], [b, second]) => first - second || (a < b ? -1 : 1),
    );
    for (const [name, revision] of tags) {
      if (terminal.format === "json") terminal.json({ type: "tag", name, revision, url });
      else terminal.line(terminal.safe(`${name}\t${revision}${urls[1] ? `\t${url}` : ""}`, "\t"));
    }
  }
}

function revisionToTag({ flags }: Invocation, wc: WorkingCopy, url: Url): number {
  const repository = wc.remotes.repository(url.id);
  if (flags.revision !== undefined) return repository.resolve(flags.revision);
  const latest = latestChange(repository, [ROOT], wc.urlState(url).current);
  if (latest !== undefined) return latest;
  throw new FsvsError("the working copy has no revision yet", "commit, or name one with -r");
}

function setTag(invocation: Invocation, wc: LockedWorkingCopy, name: Bytes): void {
  const { context, terminal, flags } = invocation;
  const url = writableUrl(invocation, wc);
  const revision = flags.has("delete") ? null : revisionToTag(invocation, wc, url);
  const usual =
    revision === null ? `Delete the tag ${name}` : `Tag revision ${revision} as ${name}`;
  const properties = revisionProperties(givenMessage(invocation) ?? usual);
  const result = changeTag(wc, { url, name, revision, force: flags.has("force"), properties });
  if (terminal.format === "json") terminal.json({ type: "tag", name, revision, url: url.url });
  terminal.summary(
    revision === null ? `Deleted the tag ${name}.` : `Tagged revision ${revision} as ${name}.`,
  );
  if (result?.hookFailure)
    context.report({ type: "notice", message: `the tag is stored, but: ${result.hookFailure}` });
}

const isPath = (argument: Bytes): boolean => /\/|^\.\.?$/.test(argument) && exists(argument);

export const tagCommand: Command = {
  name: "tag",
  summary: "Name a revision, or list the names",
  usage: [
    "[-u NAME] [PATH]",
    "[-r REV] [--force] [-m TEXT] [-u NAME] TAG [PATH]",
    "--delete [-u NAME] TAG [PATH]",
  ],
  description: [
    "Gives a revision a name that every -r accepts, on every machine that uses the URL. Without -r it is the latest revision that the working copy has, not counting tags and empty commits. Without a name, it lists the tags and their revisions.",
    "A path chooses the working copy; the tag is for all of it. A path that stands alone needs a slash, as in ./etc, to tell it from a name.",
    "A tag is a property of the URL's directory. Setting or deleting one makes a revision, needs only commit access, and neither commits local changes nor puts a file in the tree.",
  ],
  examples: ["fsvs tag before-upgrade /etc", "fsvs diff -r before-upgrade /etc"],
  flags: [
    { name: "force", summary: "Move a tag that names another revision." },
    { name: "delete", summary: "Delete the tag." },
    JSON_FLAG,
  ],
  run(invocation) {
    const { args, flags } = invocation;
    const setsTag = ["revision", "force", "delete", "message"].some((name) => flags.has(name));
    expectArguments(invocation, Number(setsTag), 2);
    if (flags.has("delete") && flags.has("revision"))
      throw new FsvsError("give -r or --delete, not both");
    const startsWithPath = args[0] !== undefined && isPath(args[0]);
    if (startsWithPath && (setsTag || args.length > 1))
      throw usageError(invocation, `"${args[0]}" cannot name a tag; the path comes after the name`);
    const name = startsWithPath ? undefined : args[0];
    if (name !== undefined) checkTagName(name);
    const [path] = args.slice(startsWithPath ? 0 : 1);
    // A word that is no path may be the second half of a name, or a revision as git takes it.
    if (path !== undefined && !exists(path)) throw usageError(invocation, `${path} does not exist`);
    const { location } = findTargets(invocation, path === undefined ? [] : [path]);
    if (name === undefined) return reading(invocation, location, (wc) => listTags(invocation, wc));
    changing(invocation, location, (wc) => setTag(invocation, wc, name));
    updateAfterChange(invocation.context);
  },
};
