import { shellWord } from "../../model/text/shell-word.ts";
import { register } from "../../sync/marks/registered.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const registerCommand: Command = {
  name: "register",
  summary: "Version a command's output",
  usage: ["[-u NAME] NAME -- COMMAND..."],
  description: [
    "Stores what the command prints, and its exit code, as the entry NAME, for which there is no file on disk. One word after -- is a shell command; several are a program and its arguments. Registering a name again changes its command, and unversion drops it.",
    "The command runs in the root of the working copy at commit, at diff and at status -C -C, for at most command_timeout seconds. On another machine it runs only once it is approved there, like a pipe.",
  ],
  examples: [
    "fsvs register partitions -- sfdisk --dump /dev/sda",
    "fsvs register packages -- 'dpkg --get-selections | sort'",
  ],
  run(invocation) {
    expectArguments(invocation, 2);
    const [name = "", ...words] = invocation.args;
    const { location, paths } = findTargets(invocation, [name]);
    const command = words.length === 1 ? words.join("") : words.map(shellWord).join(" ");
    changing(invocation, location, (wc) =>
      register(wc, paths[0], command, chosenUrl(invocation, wc)?.id),
    );
  },
};
