/**
 * Keeps the key that decrypts secrets out of git. It lies in the configuration folder, and so in
 * /etc, all of which etckeeper commits and may push.
 */
import type { Context } from "../../config/context.ts";
import { FsvsError } from "../../model/errors.ts";
import { absolute, ancestorsOf, below, nameOf } from "../../model/path.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { exists, replaceFile, textOf } from "../../sys/filesystem/files.ts";
import { secretKeyFile, withoutLinks } from "../../working-copy/boundary/boundary.ts";
import { GitRepository } from "./git/repository.ts";

/**
 * Puts a .gitignore beside the key, which overrules all others and needs no change to a repository.
 * Call it before the key is made.
 */
export function hideKeyFromGit({ areas }: Context): void {
  const file = `${areas.conf}/.gitignore`;
  const [old, rule] = [textOf(file), `/${nameOf(secretKeyFile(areas))}`];
  if (old.split(/\r?\n/).includes(rule)) return;
  const text = `${old.replace(/[^\n]$/, "$&\n")}# This key decrypts the secrets that fsvs stores.\n${rule}\n`;
  replaceFile(file, [toBuffer(text)], 0o644);
}

function warningFor(git: GitRepository, key: Bytes): Bytes | undefined {
  const path = below(key.slice(1), git.top.slice(1));
  const isTracked = git.output(["ls-files", "--cached", "--", path]) !== "";
  const commit = git.output(["rev-list", "--all", "--full-history", "-n1", "--", path]);
  if (!isTracked && commit === "") return undefined;
  const untrack = `"git -C ${shellWord(git.top)} rm --cached ${shellWord(path)}"`;
  return (
    `the key ${key} is in the git repository of ${git.top}, so whoever can read that or a copy ` +
    `of it can decrypt the secrets${isTracked ? `; ${untrack} keeps it out of further commits` : ""}`
  );
}

/** Looks in each repository that the key lies in. */
export function warnIfGitHasKey({ areas, report }: Context): void {
  const key = withoutLinks(secretKeyFile(areas));
  for (const top of ancestorsOf(key.slice(1)).map((path) => `/${path}`)) {
    if (!exists(absolute(top, ".git"))) continue;
    let message: Bytes | undefined;
    try {
      message = GitRepository.use(top, (git) => warningFor(git, key));
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      message = `cannot tell whether git has the key ${key}: ${error.message}`;
    }
    if (message !== undefined) report({ type: "notice", message });
  }
}
