import type { Bytes } from "../../model/text/bytes.ts";
import { escapeControls } from "../../model/text/escape.ts";
import { userProperties } from "../../model/properties.ts";
import { propertiesAt } from "../../sync/marks/entry-properties.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

const quoted = (text: Bytes): Bytes =>
  escapeControls(text.replace(/[\n\r\t]/g, (control) => ESCAPES[control] ?? control));

export const propListCommand: Command = {
  name: "prop-list",
  aliases: ["pl"],
  summary: "List the properties of entries",
  usage: ["[-v] PATH..."],
  description: [
    "Prints the names, and with -v also the values, with special characters escaped. The properties that hold metadata are not listed.",
  ],
  examples: ["fsvs prop-list -v /etc/shadow"],
  run(invocation) {
    expectArguments(invocation, 1);
    const { terminal } = invocation;
    const { location, paths } = findTargets(invocation);
    const indent = paths.length > 1 ? "    " : "";
    reading(invocation, location, (wc) => {
      for (const path of paths) {
        const properties = [
          ...(wc.entries.get(path) ? userProperties(propertiesAt(wc, path)) : []),
        ].sort(([a], [b]) => (a < b ? -1 : 1));
        // FSVS 1.2 prints the path from the root, however it was given.
        const shown = terminal.safe(path || ".");
        if (properties.length === 0) terminal.line(`${shown} has no properties.`);
        else if (paths.length > 1) terminal.line(`Properties of ${shown}:`);
        for (const [name, value] of properties)
          terminal.line(indent + quoted(name) + (terminal.isVerbose ? `=${quoted(value)}` : ""));
      }
    });
  },
};
