import type { Bytes } from "../../model/bytes.ts";
import { escapeControls } from "../../model/escape.ts";
import { userProperties } from "../../model/properties.ts";
import { propertiesAt } from "../../sync/entry-properties.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { findTargets } from "../targets.ts";
import { expectArguments } from "../usage.ts";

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
        if (properties.length === 0) terminal.line(`${terminal.path(path)} has no properties.`);
        else if (paths.length > 1) terminal.line(`Properties of ${terminal.path(path)}:`);
        for (const [name, value] of properties)
          terminal.line(indent + quoted(name) + (terminal.isVerbose ? `=${quoted(value)}` : ""));
      }
    });
  },
};
