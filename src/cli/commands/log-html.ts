import { readRevisions, type Revision } from "../../history/log.ts";
import { nameBefore, PublicChanges } from "../../history/public-changes.ts";
import { absolute, ROOT } from "../../model/path.ts";
import { withPrivateFolder } from "../../sys/files.ts";
import { chosenUrl } from "../chosen-urls.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { PAGE_END, pageStart, revisionHtml } from "../output/history-page.ts";
import { findTargets } from "../targets.ts";
import { expectArguments } from "../usage.ts";
import { logLimit } from "./log.ts";

export const logHtmlCommand: Command = {
  name: "log",
  selectedBy: ["html"],
  summary: "Write the history as a web page",
  usage: ["--html [-r REV[:REV]] [-u NAME] [PATH]"],
  description: [
    "With --html, the revisions and their diffs go to standard output as one self-contained page, the latest first. The content of a file is left out if it goes through a pipe, or if its mode or that of a directory above it keeps others from reading it, then or later.",
  ],
  examples: ["fsvs log --html /etc > history.html"],
  flags: [{ name: "html", summary: "Print a web page with the diffs." }],
  run(invocation) {
    const { terminal, flags } = invocation;
    expectArguments(invocation, 0, 1);
    const { location, paths } = findTargets(invocation);
    const [path] = paths;
    reading(invocation, location, (wc) => {
      const chosen = chosenUrl(invocation, wc);
      const entry = path === ROOT || chosen ? undefined : wc.entries.get(path);
      const source = entry && wc.sourceOf(path, entry);
      const url = chosen ?? (source && wc.url(source.url)) ?? wc.requireUrls()[0];
      const revisions: Revision[] = [];
      const query = { path, url: chosen, range: flags.revisionRange, limit: logLimit(invocation) };
      readRevisions(wc, { ...query, withPaths: true, stopOnCopy: false }, (revision) =>
        revisions.push(revision),
      );
      withPrivateFolder((folder) => {
        const changes = new PublicChanges(wc, url.id, folder);
        let name = source?.path ?? path;
        terminal.write(pageStart(absolute(location.root, path), url.url));
        for (const revision of revisions.sort((a, b) => b.number - a.number)) {
          terminal.write(revisionHtml(revision, changes.of(revision, name), wc.remotes.accounts()));
          name = nameBefore(revision, name);
        }
        terminal.write(PAGE_END);
      });
    });
  },
};
