import { checkNamedAreas } from "../../config/areas.ts";
import { changeFilter } from "../../config/filter.ts";
import {
  existingFolder,
  locationOf,
  isWorkingCopy,
  enclosingWorkingCopy,
  type Location,
} from "../../config/location.ts";
import { ROOT, absolute, relativeTo, type Path } from "../../model/path.ts";
import { defineUrls, localUrl } from "../../sync/create.ts";
import { withLock } from "../../sync/recovery.ts";
import type { Command, Invocation } from "../command.ts";
import { givenMessage, revisionProperties } from "../message.ts";
import { scopesOf, checksOf, expectArguments, enter } from "../targets.ts";
import { commitWithHooks } from "./commit.ts";

/** The working copy that holds the directory; or the directory itself, which is to become one. */
function locate(invocation: Invocation): { location: Location; path: Path; isNew: boolean } {
  const { areas, options } = invocation.context;
  checkNamedAreas(areas, options);
  const folder = existingFolder(invocation.args[0] ?? ".");
  const found = enclosingWorkingCopy(areas, folder);
  const location = found ?? locationOf(areas, folder);
  const path = relativeTo(folder, location.root) ?? ROOT;
  enter(invocation, location, [[path, invocation.args[0]]]);
  return { location, path, isNew: !found };
}

export const saveCommand: Command = {
  name: "save",
  summary: "Commit a directory, with no set-up",
  usage: ["[DIR] [-m TEXT]"],
  description: [
    "Inside a working copy, this commits the directory. Elsewhere it first makes the directory a working copy of a private local repository, which it creates if need be; the option local_repo says where.",
  ],
  examples: ["fsvs save /etc"],
  run(invocation) {
    const { context } = invocation;
    expectArguments(invocation, "save [DIR] [-m TEXT]", 0, 1);
    const { location, path, isNew } = locate(invocation);
    const message = givenMessage(invocation);
    if (isNew)
      withLock(context, location, (wc) => defineUrls(wc, wc.urls, [{ url: localUrl(wc) }]));
    commitWithHooks(invocation, location, {
      scopes: scopesOf(invocation, [path], 2),
      checks: checksOf(invocation),
      filter: changeFilter(context.options),
      skip: (inner) => isWorkingCopy(context.areas, absolute(location.root, inner)),
      describe: () => revisionProperties(message ?? ""),
      avoid: "trivial",
      createBase: true,
    });
  },
};
