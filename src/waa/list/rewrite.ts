/** Makes a new record table from an old one and edits. What no edit touches is copied in blocks. */
import type { Entry, EntryEdits } from "../../model/entry.ts";
import { checkDepth } from "../../model/limits.ts";
import {
  below,
  inTreeOrder,
  isWithin,
  join,
  mergeInTreeOrder,
  type Path,
  ROOT,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Cursor, RecordTable } from "../../sys/filesystem/threads/scanner.ts";
import { ByteBuilder } from "../byte-builder.ts";
import type { Additions } from "./additions.ts";
import { encodeRecord, encodeText, Field, RECORD_BYTES } from "./record.ts";
import { entryAt, nameAt, ROOT_CURSOR, stepInto, stepOver } from "./table.ts";

const NO_TABLE: RecordTable = { records: Buffer.alloc(0), text: Buffer.alloc(0) };

/** Room that stays unused costs no memory, but growing a table needs a second copy of it. */
const TEXT_BYTES_PER_ADDITION = 64;

type Edit = readonly [Path, Entry | null];

class Rewriter {
  readonly records: ByteBuilder;
  readonly text: ByteBuilder;
  private readonly old: RecordTable;
  private readonly edits: Iterator<Edit, void>;
  private next: Edit | undefined;

  constructor(old: RecordTable, edits: EntryEdits, additions: Additions | undefined) {
    const sorted = inTreeOrder<Edit>(edits, ([path]) => path);
    const added = additions?.count ?? 0;
    this.old = old;
    this.edits = additions
      ? mergeInTreeOrder(sorted, additions.entries(), ([path]) => path)
      : sorted.values();
    this.records = new ByteBuilder(old.records.length + (edits.size + added) * RECORD_BYTES);
    this.text = new ByteBuilder(
      old.text.length + edits.size * 32 + added * TEXT_BYTES_PER_ADDITION,
    );
    this.takeEdit();
  }

  private takeEdit(): Entry | null | undefined {
    const taken = this.next;
    this.next = this.edits.next().value ?? undefined;
    return taken?.[1];
  }

  private nextPathWithin(directory: Path): Path | undefined {
    const path = this.next?.[0];
    return path !== undefined && isWithin(path, directory) ? path : undefined;
  }

  private copy(from: Cursor, to: Cursor): void {
    this.records.appendRange(
      this.old.records,
      from.record * RECORD_BYTES,
      to.record * RECORD_BYTES,
    );
    this.text.appendRange(this.old.text, from.text, to.text);
  }

  /** Writes the entry at `path` with its subtree, and uses up the edits within it. */
  entry(path: Path, name: Bytes, old: Cursor | undefined): void {
    const entry = this.next?.[0] === path ? this.takeEdit() : old && entryAt(this.old, old);
    if (entry) {
      checkDepth(path);
      const text = encodeText(name, entry);
      const at = this.records.reserve(RECORD_BYTES);
      encodeRecord(this.records.buffer, at, entry, text.length);
      this.text.appendText(text);
      if (entry.kind === "directory") {
        const textStart = this.text.length;
        this.children(path, old);
        const count = (this.records.length - at) / RECORD_BYTES - 1;
        this.records.buffer.writeUInt32LE(count, at + Field.recordsBelow);
        this.records.buffer.writeUInt32LE(this.text.length - textStart, at + Field.textBelow);
      }
    }
    while (this.nextPathWithin(path) !== undefined) {
      if (this.takeEdit()) throw new Error(`an entry below ${path} has no directory`);
    }
  }

  private children(directory: Path, old: Cursor | undefined): void {
    let at = old ? stepInto(this.old, old) : ROOT_CURSOR;
    const end = old ? stepOver(this.old, old) : ROOT_CURSOR;
    for (let path; (path = this.nextPathWithin(directory)) !== undefined;) {
      const [name = ""] = below(path, directory).split("/", 1);
      const start = at;
      while (at.record < end.record && nameAt(this.old, at) < name) at = stepOver(this.old, at);
      if (at !== start) this.copy(start, at);
      const found = at.record < end.record && nameAt(this.old, at) === name;
      this.entry(join(directory, name), name, found ? at : undefined);
      if (found) at = stepOver(this.old, at);
    }
    this.copy(at, end);
  }
}

export function rewriteTable(
  old: RecordTable | undefined,
  edits: EntryEdits,
  additions?: Additions,
): RecordTable {
  const rewriter = new Rewriter(old ?? NO_TABLE, edits, additions);
  rewriter.entry(ROOT, "", old && ROOT_CURSOR);
  return { records: rewriter.records.finish(), text: rewriter.text.finish() };
}
