/** Sends the text of one node: a file's content, or what stands for a link or a device. */
import { Change } from "../../../model/change.ts";
import { EMPTY_MD5, type Entry, NO_MD5, type Stamp, stampOf } from "../../../model/entry.ts";
import { EntryError, FsvsError, hasCode, isDiskFull, present } from "../../../model/errors.ts";
import type { ProgressCounter } from "../../../model/events.ts";
import { type FileStat, isDevice, now } from "../../../model/metadata.ts";
import type { Path } from "../../../model/path.ts";
import {
  guardsContent,
  isStoredAsIs,
  type Properties,
  Property,
  storesContent,
} from "../../../model/properties.ts";
import { type Bytes, toBuffer } from "../../../model/text/bytes.ts";
import { EOL_STYLE, LineEndCheck } from "../../../repo/line-ends.ts";
import { Pipe } from "../../../repo/pipe.ts";
import { deviceText, linkText } from "../../../repo/special.ts";
import type { Editor } from "../../../svn/commit-editor.ts";
import { SvnError } from "../../../svn/library.ts";
import type { OpenFile, Sink } from "../../../sys/filesystem/file.ts";
import { openFile } from "../../../sys/filesystem/files.ts";
import type { PackedFile } from "../../../sys/filesystem/threads/packing-batch.ts";
import { Md5, md5Of } from "../../../sys/libraries/hash.ts";
import { BlockSummer, LARGE_FILE_BYTES, loadBlockSums } from "../../../waa/block-sums.ts";
import { withCleanRecipients } from "../../../working-copy/secrets/age-keys.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { CommitItem } from "../planner.ts";
import { chosenProperties, guarded, setOrDelete } from "./node-properties.ts";

/** A node's content as it was read. */
interface ReadContent {
  readonly stat: FileStat;
  readonly stamp: Stamp;
  readonly size: bigint;
  readonly md5: string;
  /** The digest of the text that was sent, if any was. */
  readonly sentMd5: string | undefined;
}

export interface TextChannel {
  readonly wc: WorkingCopy;
  readonly editor: Editor;
  readonly progress: ProgressCounter;
  /** Have the server check that the text it has is the one that we started from. */
  readonly checkBase: boolean;
}

/** Whether the text must be sent, because the content or the way it is stored has changed. */
export function needsText({ change, base }: CommitItem, properties: Properties): boolean {
  const kind = change.stat?.kind;
  if (kind === "directory") return false;
  if (!base || base.md5 !== change.entry?.md5 || change.changes & (Change.content | Change.maybe))
    return true;
  return (
    kind === "file" &&
    [Property.commitPipe, Property.store, EOL_STYLE].some(
      (name) => base.properties.get(name) !== properties.get(name),
    )
  );
}

function sendPlain(
  { wc, editor, checkBase }: TextChannel,
  base: Entry | undefined,
  size: number,
  read: (sink: Sink) => string,
): void {
  const known = base && isStoredAsIs(base.properties) ? base : undefined;
  const oldSums =
    known && known.size >= LARGE_FILE_BYTES ? loadBlockSums(wc.location, known.md5) : undefined;
  const sender = editor.text(
    known && (oldSums || checkBase)
      ? { md5: known.md5, size: oldSums ? Number(known.size) : 0 }
      : undefined,
  );
  const summer = size >= LARGE_FILE_BYTES ? new BlockSummer() : undefined;
  const md5 = read((chunk) => {
    summer?.write(chunk);
    if (oldSums && summer?.lastBlockIsIn(oldSums)) sender.keep(chunk.length);
    else sender.write(chunk);
  });
  sender.end();
  summer?.save(wc.location, md5);
}

function sendPiped(
  { wc, editor }: TextChannel,
  path: Path,
  command: Bytes,
  lineEnds: LineEndCheck,
  read: (sink: Sink) => string,
): string {
  const sender = editor.text();
  const sent = new Md5();
  const pipe = Pipe.start(
    Property.commitPipe,
    withCleanRecipients(command, wc.context.areas, wc.location.waa),
    path,
    wc.remotes.environmentFor(path),
    (chunk) => {
      lineEnds.write(chunk);
      sent.update(chunk);
      sender.write(chunk);
    },
  );
  try {
    read(pipe.write);
    pipe.finish();
  } finally {
    pipe.abort();
  }
  sender.end();
  return sent.hex();
}

/**
 * Sets the properties that describe withheld content: its digest (unless only metadata may be
 * stored), and its size if no text is stored.
 */
function describeWithheld(
  properties: Map<Bytes, Bytes>,
  { size, md5 }: { size: number; md5: string },
): void {
  const tellsMd5 = guardsContent(properties) && properties.get(Property.store) !== "metadata";
  setOrDelete(properties, Property.originalMd5, tellsMd5 ? md5 : undefined);
  setOrDelete(properties, Property.size, storesContent(properties) ? undefined : String(size));
}

/** Sends a file's content, and adds the properties that describe it to `properties`. */
function sendFile(
  channel: TextChannel,
  { change, base }: CommitItem,
  file: OpenFile,
  properties: Map<Bytes, Bytes>,
): ReadContent {
  const readAt = now();
  const stat = file.stat();
  // Check the guards again as the content leaves the machine: the file may have become
  // private since the scan.
  for (const [name, value] of guarded(channel.wc, change, stat, properties))
    properties.set(name, value);
  if (storesContent(properties))
    channel.wc.remotes.requireApproval(change.path, properties, Property.commitPipe);
  const content = { size: 0, md5: NO_MD5 };
  const read = (sink: Sink): string => {
    const md5 = new Md5();
    // Read only up to the size that we saw. Anything appended changes the stamp, and goes
    // with the next commit.
    file.readInto((chunk) => {
      md5.update(chunk);
      content.size += chunk.length;
      sink(chunk);
      channel.progress.add(0, chunk.length);
    }, Number(stat.size));
    content.md5 = md5.hex();
    return content.md5;
  };

  const command = properties.get(Property.commitPipe);
  const lineEnds = new LineEndCheck(change.path, properties);
  let sentMd5: string | undefined;
  if (!storesContent(properties)) {
    read(() => undefined);
    channel.editor.text().end();
    sentMd5 = EMPTY_MD5;
  } else if (command !== undefined)
    sentMd5 = sendPiped(channel, change.path, command, lineEnds, read);
  else {
    sendPlain(channel, base, Number(stat.size), (sink) =>
      read((chunk) => {
        lineEnds.write(chunk);
        sink(chunk);
      }),
    );
  }
  lineEnds.end();

  // A node of an unknown special kind may have left this property, which could make the
  // new text read as a link.
  properties.delete(Property.special);
  describeWithheld(properties, content);
  if (channel.wc.context.options.words("keep").length > 0)
    setOrDelete(properties, Property.sparse, file.hasHoles(stat) ? "*" : undefined);
  return {
    stat,
    stamp: stampOf(stat, readAt),
    size: BigInt(content.size),
    md5: content.md5,
    sentMd5: sentMd5 ?? content.md5,
  };
}

/** A FIFO is stored as an empty file. */
function specialText({ kind, size }: FileStat, linkTarget: Bytes | undefined): Bytes {
  if (linkTarget !== undefined) return linkText(linkTarget);
  return kind && isDevice(kind) ? deviceText(kind, size) : "";
}

function sendSpecial(
  { wc, editor }: TextChannel,
  target: Bytes | undefined,
  stat: FileStat,
  scannedAt: bigint,
): ReadContent {
  const text = specialText(stat, target);
  const stored = wc.remotes.names().storeText(text);
  const sender = editor.text();
  sender.write(toBuffer(stored));
  sender.end();
  const size = target === undefined ? stat.size : BigInt(target.length);
  return { stat, stamp: stampOf(stat, scannedAt), size, md5: md5Of(text), sentMd5: md5Of(stored) };
}

/**
 * Whether a file that was read ahead may be stored just as it is. It must need no guard or other
 * property, and must still have had the mode by which that was decided when it was read.
 */
export function isStoredAsRead(wc: WorkingCopy, item: CommitItem, { stat }: PackedFile): boolean {
  const isAsScanned = stat.mode === item.change.stat?.mode && stat.inode === item.change.stat.inode;
  return isAsScanned && chosenProperties(wc, item).size === 0;
}

function sendPacked({ editor, progress }: TextChannel, packed: PackedFile): ReadContent {
  const { stat, md5, readAt } = packed;
  present(editor.packedText, "editor for packed texts")(packed);
  progress.add(0, Number(stat.size));
  return { stat, stamp: stampOf(stat, readAt), size: stat.size, md5, sentMd5: md5 };
}

/** The source of a node's text. All fields are missing if there is nothing to read. */
export interface TextSource {
  readonly file?: OpenFile;
  readonly linkTarget?: Bytes;
  /** Pass this only if `isStoredAsRead`. */
  readonly packed?: PackedFile;
}

/**
 * Runs `work`, and turns a failure into an `EntryError` unless the server or a full disk caused it.
 */
function forEntry<T>(path: Path, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FsvsError) || error instanceof SvnError || isDiskFull(error))
      throw error;
    throw new EntryError(path, error.message, error.hint);
  }
}

/**
 * Opens the item's text. Returns undefined if the entry has vanished or
 * changed kind since the scan.
 */
export function openText(wc: WorkingCopy, item: CommitItem): TextSource | undefined {
  const { path, stat, output } = item.change;
  if (
    item.action === "none" ||
    item.action === "pass" ||
    !needsText(item, chosenProperties(wc, item))
  )
    return {};
  return forEntry(path, () => {
    try {
      if (stat?.kind === "link") return { linkTarget: wc.tree.readLink(path) };
      if (stat?.kind !== "file") return {};
      return { file: output ? openFile(output.file, "r") : wc.tree.openFile(path) };
    } catch (error) {
      if (hasCode(error, "ENOENT", "ELOOP", "EINVAL", "ENXIO")) return undefined;
      if (error instanceof FsvsError && wc.tree.stat(path)?.kind !== stat?.kind) return undefined;
      throw error;
    }
  });
}

export function sendText(
  channel: TextChannel,
  item: CommitItem,
  { file, linkTarget, packed }: TextSource,
  properties: Map<Bytes, Bytes>,
  scannedAt: bigint,
): ReadContent {
  const { path, entry, output } = item.change;
  const stat = present(item.change.stat, "state on disk");
  if (!needsText(item, properties)) {
    return {
      stat,
      stamp: stampOf(stat, scannedAt),
      size: stat.size,
      md5: entry?.md5 ?? NO_MD5,
      sentMd5: undefined,
    };
  }
  if (packed) return sendPacked(channel, packed);
  if (!file) return sendSpecial(channel, linkTarget, stat, scannedAt);
  if (output) properties.set(Property.exitCode, String(output.exitCode));
  return forEntry(path, () => sendFile(channel, item, file, properties));
}
