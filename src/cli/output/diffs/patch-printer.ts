/** Prints changes in full or as a summary, as text that patch(1) can apply or as JSON. */
import { type EntryChange, type Patch, PatchReader } from "../../../history/changes/patches.ts";
import type { NoText } from "../../../history/changes/texts.ts";
import type { Version } from "../../../history/diff/comparison.ts";
import { MAX_TEXT_BYTES } from "../../../history/lines/lines.ts";
import { Property } from "../../../model/properties.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { counted } from "../../../model/text/counted.ts";
import { formatTime } from "../../../repo/metadata-properties.ts";
import type { TargetTree } from "../../../working-copy/target-tree.ts";
import type { Flags, FlagSpec } from "../../arguments/flags.ts";
import type { Terminal } from "../terminal.ts";
import { shortTime } from "../time-text.ts";
import { NO_PAINT, type Paint, paintDiffLine, paintFor, wantsPlainDiffs } from "./colors.ts";
import { changersField, changersSuffix, oneLine } from "./revision-text.ts";

export const PATCH_FLAG: FlagSpec = {
  name: "patch",
  short: "p",
  summary: "Print the whole change: lines, new and deleted files, and metadata.",
};
export const STAT_FLAG: FlagSpec = {
  name: "stat",
  summary: "Print a line for each entry, with the number of lines added and removed.",
};

export interface PatchStyle {
  readonly stat: boolean;
  readonly lines: boolean;
}

/** The whole change, unless only --stat is given. */
export const patchStyle = (flags: Flags): PatchStyle => ({
  stat: flags.has("stat"),
  lines: flags.has("patch") || !flags.has("stat"),
});

const REASONS: Readonly<Record<NoText, string>> = {
  binary: "binary content",
  "too large": `content not compared: over ${MAX_TEXT_BYTES >> 20} MiB`,
  "not stored": `content not stored (${Property.store})`,
  unreadable: "content could not be read",
};

/** The letters of `svn log -v`, in which a copy is an addition. */
const LETTERS: Readonly<Record<Patch["action"], string>> = {
  added: "A",
  copied: "A",
  moved: "A",
  changed: "M",
  deleted: "D",
  replaced: "R",
};

/** A longer name does not widen the column for all. */
const NAME_COLUMN = 50;

function attributeLines({ action, attributes, times, marks }: Patch): Bytes[] {
  if (action === "added" || action === "deleted") {
    const words = Array.from(attributes, ([label, [old, current = old]]) =>
      label === "type" ? current : `${label} ${current}`,
    );
    return [words.join(", "), ...marks];
  }
  const changes = Array.from(attributes, ([label, [old, current]]) => {
    if (old === undefined) return `${label} added: ${current}`;
    if (current === undefined) return `${label} removed: ${old}`;
    return `${label} changed from ${old} to ${current}`;
  });
  const time = times && `time changed from ${shortTime(times[0])} to ${shortTime(times[1])}`;
  return [...changes, ...(time ? [time] : []), ...marks];
}

/** Such as "exit_code", "default_acl" or "xattr:user.note". */
const fieldName = (label: Bytes): Bytes =>
  /^(xattr|property) /.test(label)
    ? label.replace(" ", ":")
    : label.toLowerCase().replace(" ", "_");

interface StatRow {
  readonly letter: string;
  readonly name: Bytes;
  readonly counts: { readonly added: number; readonly removed: number } | undefined;
  readonly notes: Bytes;
}

export class PatchPrinter {
  private readonly terminal: Terminal;
  private readonly style: PatchStyle;
  private readonly reader: PatchReader;
  private readonly paint: Paint;

  constructor(targetTree: TargetTree, terminal: Terminal, style: PatchStyle) {
    this.terminal = terminal;
    this.style = style;
    this.reader = new PatchReader(targetTree, terminal.isVerbose);
    this.paint = wantsPlainDiffs(targetTree.context.options) ? NO_PAINT : paintFor(terminal);
  }

  /** A source outside the URL, and a URL, are no paths of the working copy. */
  private sourceName(from: Bytes): Bytes {
    return /^(\/|[^/]+:\/\/)/.test(from) ? from : this.terminal.rawPath(from);
  }

  private json(patch: Patch, revision: number | undefined): void {
    const { path, kind, action, from, changers, attributes, times, marks, content } = patch;
    const diff = typeof content === "object" ? content : undefined;
    const changes = Array.from(
      attributes,
      ([label, values]) => [fieldName(label), values] as const,
    );
    this.terminal.json({
      type: "change",
      revision,
      path: this.terminal.rawPath(path),
      kind,
      action,
      from: from === undefined ? undefined : this.sourceName(from),
      changes: { ...Object.fromEntries(changes), mtime: times?.map(formatTime) },
      marks: marks.length > 0 ? marks : undefined,
      added: diff?.added,
      removed: diff?.removed,
      content: typeof content === "string" ? content : undefined,
      patch: this.style.lines ? diff?.lines.map((line) => `${line}\n`).join("") : undefined,
      ...changersField(changers),
    });
  }

  private text(patch: Patch): void {
    const { terminal, paint } = this;
    const { path, action, from, before, after, changers, content } = patch;
    const name = oneLine(terminal, terminal.rawPath(path));
    const source = from === undefined ? "" : ` from ${oneLine(terminal, this.sourceName(from))}`;
    const who = oneLine(terminal, changersSuffix(changers));
    terminal.line(paint("heading", `${action} ${name}${source}`) + who);
    const notes = [
      ...attributeLines(patch),
      ...(typeof content === "string" ? [REASONS[content]] : []),
    ];
    for (const note of notes) terminal.line(`  ${oneLine(terminal, note)}`);
    if (typeof content === "object" && content.lines.length > 0) {
      const side = (version: Version | undefined): Bytes => {
        if (version?.kind !== "file") return "/dev/null";
        return `${name}\t${version.revision === undefined ? "on disk" : `r${version.revision}`}`;
      };
      const lines = content.lines.map((line) => paintDiffLine(paint, terminal.safe(line, "\t")));
      terminal.line(paint("heading", `--- ${side(before)}`));
      terminal.line(paint("heading", `+++ ${side(after)}`));
      terminal.line(lines.join("\n"));
    }
    terminal.line("");
  }

  private statRow(patch: Patch): StatRow {
    const { terminal } = this;
    const { path, kind, action, from, changers, attributes, times, marks, content } = patch;
    const isWhole = action === "added" || action === "deleted";
    const notes = [
      ...(from === undefined ? [] : [`${action} from ${this.sourceName(from)}`]),
      ...(isWhole && kind !== "file" ? [kind] : []),
      ...(typeof content === "string" ? [content] : []),
      ...(isWhole ? [] : attributes.keys()),
      ...(times ? ["time"] : []),
      ...marks,
    ];
    return {
      letter: LETTERS[action],
      name: oneLine(terminal, terminal.rawPath(path)),
      counts:
        typeof content === "object"
          ? { added: content.added, removed: content.removed }
          : undefined,
      notes: oneLine(
        terminal,
        (notes.length > 0 ? `  [${notes.join(", ")}]` : "") + changersSuffix(changers),
      ),
    };
  }

  private stat(rows: readonly StatRow[]): void {
    const { terminal, paint } = this;
    if (rows.length === 0) return;
    const longest = rows.reduce((most, { name }) => Math.max(most, name.length), 0);
    const total = { added: 0, removed: 0 };
    for (const { letter, name, counts, notes } of rows) {
      total.added += counts?.added ?? 0;
      total.removed += counts?.removed ?? 0;
      const amount = counts
        ? `  ${paint("added", `+${counts.added}`)} ${paint("removed", `-${counts.removed}`)}`
        : "";
      const width = amount + notes === "" ? 0 : Math.min(longest, NAME_COLUMN);
      terminal.line(`${letter} ${name.padEnd(width)}${amount}${notes}`);
    }
    terminal.line(
      `${counted(rows.length, "entry", "entries")}, ${counted(total.added, "line")} added, ` +
        `${total.removed} removed`,
    );
  }

  /** Asks about unknown pipes. Call it before a heading is printed, which starts the pager. */
  approve(changes: readonly EntryChange[]): void {
    this.reader.approve(changes);
  }

  /** Returns the number of entries that had something to show. */
  print(changes: readonly EntryChange[], revision?: number): number {
    const { terminal, style, reader } = this;
    let count = 0;
    const each = (print: (patch: Patch) => void): void => {
      count = 0;
      reader.read(changes, (patch) => {
        count++;
        print(patch);
      });
    };
    this.approve(changes);
    if (terminal.format === "json") each((patch) => this.json(patch, revision));
    else {
      if (style.stat) {
        const rows: StatRow[] = [];
        each((patch) => rows.push(this.statRow(patch)));
        this.stat(rows);
        if (style.lines && count > 0) terminal.line("");
      }
      // With both, the content is fetched again, since all of it need not fit into memory.
      if (style.lines) each((patch) => this.text(patch));
    }
    return count;
  }
}
