/**
 * Warns if git has the key that decrypts secrets. The key lies in the configuration folder, and so
 * in /etc, all of which etckeeper commits and may push.
 */
import type { Context } from "../../config/context.ts";
import { FsvsError } from "../../model/errors.ts";
import { absolute, ancestorsOf, below } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { exists } from "../../sys/filesystem/files.ts";
import { secretKeyFile, withoutLinks } from "../../working-copy/boundary/boundary.ts";
import { GitRepository } from "./git/repository.ts";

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
