import { readPageHistory } from "../../history/log/page-history.ts";
import { absolute } from "../../model/path.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import { chosenRevisions, LOG_QUERY_FLAGS, queryWords } from "../arguments/log-query.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { PAGE_END, pageStart, revisionHtml } from "../output/diffs/history-page.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const logHtmlCommand: Command = {
  name: "log",
  selectedBy: ["html"],
  summary: "Write the history as a web page",
  usage: ["--html [-n N] [FILTER...] [-r REV[:REV]] [-u NAME] [PATH]"],
  description: [
    "With --html, the revisions and their diffs go to standard output as one self-contained page, the latest first. The content of a file is left out if it goes through a pipe, or if its mode or that of a directory above it keeps others from reading it, then or later.",
  ],
  examples: ["fsvs log --html --since '1 week ago' /etc > history.html"],
  flags: [{ name: "html", summary: "Print a web page with the diffs." }, ...LOG_QUERY_FLAGS],
  run(invocation) {
    const { terminal, flags } = invocation;
    expectArguments(invocation, 0, 1);
    const { location, paths } = findTargets(invocation);
    const [path] = paths;
    const chosen = chosenRevisions(invocation);
    const title = absolute(location.root, path);
    reading(invocation, location, (wc) => {
      const query = { ...chosen, path, url: chosenUrl(invocation, wc) };
      readPageHistory(wc, query, {
        start: ({ url }, count) => terminal.write(pageStart(title, url, count, queryWords(flags))),
        revision: (revision, changes) =>
          terminal.write(revisionHtml(revision, changes, wc.remotes.accounts())),
      });
      terminal.write(PAGE_END);
    });
  },
};
