import { readStoredDetails, type StoredDetails } from "../../history/stored-details.ts";
import { describeXattrs } from "../../history/diff/xattr-text.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { NO_MD5, storedXattrs } from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import { entryEvent } from "../../model/events.ts";
import { deviceParts, isDevice, octalMode, TYPE_BITS } from "../../model/metadata.ts";
import { Property, userProperties } from "../../model/properties.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Command } from "../command.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import { shownUrl } from "../output/listings/entry-details.ts";
import { KIND_NAMES, ownerText } from "../output/listings/metadata-text.ts";
import { knownSize } from "../output/listings/status-line.ts";
import type { Terminal } from "../output/terminal.ts";
import { timeText } from "../output/time-text.ts";
import { findTargets, scopesOf } from "../arguments/targets.ts";

/** The fields that only some entries have; the others are undefined. */
function optionalFacts({ entry: { kind, size, md5, properties } }: StoredDetails) {
  return {
    size: knownSize({ kind, size }),
    md5: kind === "file" && md5 !== NO_MD5 ? md5 : undefined,
    device: isDevice(kind) ? deviceParts(size) : undefined,
    command: properties.get(Property.command),
    exitCode: properties.get(Property.exitCode),
  };
}

function printText(terminal: Terminal, wc: WorkingCopy, details: StoredDetails): void {
  const { path, entry, target } = details;
  const { mode, uid, gid, mtime } = entry.metadata;
  const { size, md5, device, command, exitCode } = optionalFacts(details);
  const accounts = wc.remotes.accounts();
  const named = [
    ...describeXattrs(storedXattrs(entry), accounts),
    ...userProperties(entry.properties),
  ];
  const rows: (readonly [label: Bytes, value: Bytes | number | bigint | undefined])[] = [
    ["Type:   ", KIND_NAMES[entry.kind]],
    ["URL:   ", shownUrl(wc, entry.url, path)],
    ["Mode:  ", `0${(TYPE_BITS[entry.kind] | mode).toString(8)}`],
    ["UID/GID:", `${ownerText(uid, accounts.users)}/${ownerText(gid, accounts.groups)}`],
    ["MTime:  ", timeText(mtime)],
    ["Revision:", entry.revision],
    ["Repos-MD5:", md5],
    ["Size:  ", size],
    ["Device nr.:", device?.join(":")],
    ["Target:", target],
    ["Command:", command],
    ["Exit code:", exitCode],
    ...named.map(([label, value]) => [`${label}:`, value] as const),
  ];
  terminal.report(entryEvent(path, entry, 0));
  for (const [label, value] of rows)
    if (value !== undefined) terminal.line(terminal.safe(`   ${label}\t${value}`, "\t"));
  terminal.line("");
}

function printJson(terminal: Terminal, wc: WorkingCopy, details: StoredDetails): void {
  const { path, entry, target } = details;
  const { kind, metadata, revision } = entry;
  const { exitCode, ...facts } = optionalFacts(details);
  const accounts = wc.remotes.accounts();
  terminal.json({
    type: "entry",
    path: terminal.rawPath(path),
    kind,
    url: shownUrl(wc, entry.url, path),
    revision,
    ...metadata,
    mode: octalMode(metadata.mode),
    mtime: formatTime(metadata.mtime),
    user: accounts.users.nameOf(metadata.uid) ?? null,
    group: accounts.groups.nameOf(metadata.gid) ?? null,
    ...facts,
    target,
    exit_code: exitCode === undefined ? undefined : Number(exitCode),
    xattrs: Object.fromEntries(describeXattrs(storedXattrs(entry), accounts)),
    properties: Object.fromEntries(userProperties(entry.properties)),
  });
}

export const infoRevisionCommand: Command = {
  name: "info",
  selectedBy: ["revision"],
  summary: "Show the metadata of entries as it was",
  usage: ["-r REV [-R [-R]] [PATH...]"],
  description: [
    "With -r, the metadata, checksum, extended attributes and properties are those of that revision. The entries need not exist any more.",
  ],
  examples: ["fsvs info -r '{2026-01-31}' /etc/shadow"],
  flags: [JSON_FLAG],
  run(invocation) {
    const { terminal, flags } = invocation;
    const revision = present(flags.revision, "revision");
    const { location, paths } = findTargets(invocation);
    reading(invocation, location, (wc) => {
      for (const details of readStoredDetails(wc, revision, scopesOf(invocation, paths, 0)))
        (terminal.format === "json" ? printJson : printText)(terminal, wc, details);
    });
  },
};
