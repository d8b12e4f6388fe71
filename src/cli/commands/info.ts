import { waaFolderOf } from "../../config/location.ts";
import type { ChangeSet } from "../../model/change-set.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import { blankEntry, currentProperties, type Entry, isCopied } from "../../model/entry.ts";
import { changeEvent } from "../../model/events.ts";
import { deviceNumber, deviceParts, isDevice, octalMode, TYPE_BITS } from "../../model/metadata.ts";
import { absolute, ancestorsOf, contentsFirst, type Path, ROOT } from "../../model/path.ts";
import { userProperties } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { checksOf, findTargets, scopesOf } from "../arguments/targets.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { shownUrl, urlOfEntry } from "../output/listings/entry-details.ts";
import { KIND_NAMES, ownerText } from "../output/listings/metadata-text.ts";
import { entryObject } from "../output/listings/status-line.ts";
import type { Terminal } from "../output/terminal.ts";
import { timeText } from "../output/time-text.ts";

/** The bits of a hexadecimal field in the output of FSVS 1.2, with their names. */
type BitNames = readonly (readonly [value: number, name: string, isSet: boolean])[];

function bitsText(bits: BitNames, none: string): string {
  const set = bits.filter(([, , isSet]) => isSet);
  const word = set.reduce((sum, [value]) => sum + value, 0);
  const names = set.map(([, name]) => name).join(", ");
  return `0x${word.toString(16)} (${names || none})`;
}

function statusText(changes: ChangeSet, changedBelow: boolean): string {
  const has = (bits: ChangeSet): boolean => (changes & bits) !== 0;
  return bitsText(
    [
      [0x1, "new", has(Change.new)],
      [0x2, "removed", has(Change.deleted)],
      [0x4, "changed", has(Change.content | Change.children)],
      [0x40, "owner", has(Change.owner)],
      [0x80, "group", has(Change.group)],
      [0x20, "mtime", has(Change.mtime)],
      [0x100, "umode", has(Change.mode | Change.xattrs | Change.hardlink)],
      [0x8, "likely", has(Change.maybe)],
      [0x200, "child", changedBelow],
    ],
    "unmodified",
  );
}

const UNVERSIONED_FLAGS = "0x80002 (add)";

const flagsText = (entry: Entry): string =>
  bitsText(
    [
      [0x1, "unversion", entry.unversioned === true],
      [0x2, "add", entry.origin === "added"],
      [0x8, "push_props", entry.pendingProperties !== undefined],
      [0x10, "copy_base", entry.origin === "copy"],
      [0x20, "copy_sub", entry.origin === "copied"],
      [0x40, "conflict", entry.conflict !== undefined],
    ],
    "none",
  );

function revisionOf(wc: WorkingCopy, path: Path, entry: Entry): number {
  const [top] = wc.urls;
  if (path === ROOT) return top ? wc.urlState(top).current : 0;
  if (isCopied(entry)) return -1;
  // As in Subversion, a directory has the latest revision of anything below it.
  return wc.entries.walk(path).reduce((last, [, { revision }]) => Math.max(last, revision), 0);
}

function printText(
  terminal: Terminal,
  wc: WorkingCopy,
  change: LocalChange,
  entry: Entry,
  changedBelow: boolean,
): void {
  const { path, stat, changes } = change;
  const { kind, metadata, stamp } = entry;
  const { users, groups } = wc.remotes.accounts();
  const { deviceMajor, deviceMinor } = stat ?? wc.tree.root.stat();
  const source = isCopied(entry) ? wc.sourceOf(path, entry) : undefined;
  const sourceUrl = source && shownUrl(wc, source.url, source.path);
  const rows: [label: string, value: Bytes | number | bigint | false | undefined][] = [
    ["Type:   ", KIND_NAMES[kind]],
    ["ChildCount:", kind === "directory" && wc.entries.childNames(path).length],
    ["URL:   ", urlOfEntry(wc, path, entry) ?? "(none)"],
    ["Status:", statusText(changes, changedBelow)],
    ["Flags:", change.entry ? flagsText(entry) : UNVERSIONED_FLAGS],
    [
      "Copyfrom:",
      terminal.shows("copyfrom") && sourceUrl && `rev. ${source.revision} of ${sourceUrl}`,
    ],
    ["Dev:  ", deviceNumber(BigInt(deviceMajor), BigInt(deviceMinor))],
    ["Inode:  ", stamp.inode || stat?.inode || 0n],
    ["Mode:  ", `0${(TYPE_BITS[kind] | metadata.mode).toString(8)}`],
    ["UID/GID:", `${ownerText(metadata.uid, users)}/${ownerText(metadata.gid, groups)}`],
    ["MTime:  ", timeText(metadata.mtime)],
    ["CTime:  ", timeText(stamp.ctime || stat?.ctime || 0n)],
    ["WAA-Path:", `${waaFolderOf(wc.context.areas, absolute(wc.location.root, path))}/`],
    ["Conf-Path:", path === ROOT && `${wc.location.conf}/`],
    ["Revision:", revisionOf(wc, path, entry)],
    ["Repos-MD5:", kind === "file" && entry.md5],
    isDevice(kind)
      ? ["Device nr.:", deviceParts(entry.size).join(":")]
      : ["Size:  ", kind === "directory" ? (stat ?? entry).size : entry.size],
  ];
  terminal.report(changeEvent(change));
  for (const [label, value] of rows)
    if (value !== false && value !== undefined)
      terminal.line(`   ${label}\t${terminal.safe(String(value))}`);
  terminal.line("");
}

function printJson(terminal: Terminal, wc: WorkingCopy, change: LocalChange, entry: Entry): void {
  const { mode, uid, gid, mtime } = entry.metadata;
  const { users, groups } = wc.remotes.accounts();
  terminal.json({
    ...entryObject(changeEvent(change), terminal.rawPath(change.path)),
    url: urlOfEntry(wc, change.path, entry) ?? null,
    revision: revisionOf(wc, change.path, entry),
    mode: octalMode(mode),
    uid,
    gid,
    user: users.nameOf(uid) ?? null,
    group: groups.nameOf(gid) ?? null,
    mtime: formatTime(mtime),
    md5: entry.kind === "file" ? entry.md5 : undefined,
    device: isDevice(entry.kind) ? deviceParts(entry.size) : undefined,
    properties: Object.fromEntries(userProperties(currentProperties(entry))),
  });
}

export const infoCommand: Command = {
  name: "info",
  summary: "Show what is recorded about entries",
  usage: ["[-R [-R]] [PATH...]"],
  description: [
    "Prints the status line of each entry, then its URL, revision, checksum and metadata as they are in the base. One -R adds the entries of a directory, and two everything below it.",
  ],
  examples: ["fsvs info /etc/shadow"],
  flags: [JSON_FLAG],
  run(invocation) {
    const { context, terminal } = invocation;
    const { location, paths } = findTargets(invocation);
    reading(invocation, location, (wc) => {
      if (wc.urls.length === 0)
        context.warnings.warn("no-urllist", `the working copy ${location.root} has no URL`);
      const { changes } = wc.scan({
        scopes: scopesOf(invocation, paths, 0),
        options: checksOf(invocation) | ScanOption.reportAll,
      });
      const aboveChanges = new Set(
        changes.flatMap((change) => (change.changes ? ancestorsOf(change.path) : [])),
      );
      const known = changes.filter(({ path, entry }) => entry ?? paths.includes(path));
      for (const change of contentsFirst(known, ({ path }) => path)) {
        const entry = change.entry ?? blankEntry(change.stat?.kind ?? "file", change.stat);
        if (terminal.format === "json") printJson(terminal, wc, change, entry);
        else printText(terminal, wc, change, entry, aboveChanges.has(change.path));
      }
    });
  },
};
