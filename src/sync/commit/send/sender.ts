/** Drives the commit editor through the planned items. */
import type { Url } from "../../../config/urls.ts";
import { baseOf, type Entry } from "../../../model/entry.ts";
import { FsvsError, present } from "../../../model/errors.ts";
import { ProgressCounter } from "../../../model/events.ts";
import { metadataOf } from "../../../model/metadata.ts";
import { dotted, isWithin, join, namesOf, parentOf, type Path, ROOT } from "../../../model/path.ts";
import { NO_PROPERTIES, Property } from "../../../model/properties.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { ANY_REVISION, type CopySource, type Editor } from "../../../svn/commit-editor.ts";
import type { PackedFile } from "../../../sys/filesystem/threads/packing-batch.ts";
import type { ScratchFile } from "../../../sys/filesystem/temporary/scratch-file.ts";
import { throwIfInterrupted } from "../../../sys/process/signals.ts";
import { SpilledEntries } from "../../../waa/list/additions.ts";
import { revisionOf, type UrlState } from "../../../waa/url-state.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { Omissions } from "../omissions.ts";
import type { CommitItem } from "../planner.ts";
import type { Workload } from "../workload.ts";
import { chosenProperties, nodeProperties, propertiesToSend } from "./node-properties.ts";
import type { Preconditions } from "./preconditions.ts";
import { readAhead } from "./read-ahead.ts";
import {
  isStoredAsRead,
  needsText,
  openText,
  sendText,
  type TextChannel,
  type TextSource,
} from "./text.ts";

/** Deleting this property, which is never set, touches a node without changing it. */
const NEVER_SET = "fsvs:empty-commit";

const vanished = (path: Path): FsvsError =>
  new FsvsError(
    `cannot commit ${dotted(path)}: it vanished or was replaced during the commit`,
    "nothing was committed; commit again",
  );

/** What is to be sent, and where. */
export interface Shipment {
  readonly url: Url;
  readonly workload: Workload;
  readonly scannedAt: bigint;
  readonly spillFile: () => ScratchFile;
}

export class CommitSender {
  /** The entries as they were sent; their revision is not yet known. */
  readonly entries = new Map<Path, Entry>();
  /** Those of the spilled items, which `entries` and `sent` lack. */
  readonly spilledEntries: SpilledEntries;
  readonly spilledCounts = new Map<Path, number>();
  /** The items, less those that vanished before they were read. */
  readonly sent: CommitItem[] = [];
  /** The path that is being sent. */
  current: Path = ROOT;
  private readonly wc: WorkingCopy;
  private readonly url: Url;

  private readonly state: UrlState;
  private readonly workload: Workload;
  private readonly scannedAt: bigint;
  private readonly deletions: ReadonlyMap<Path, number>;
  private readonly copies: ReadonlyMap<Path, CopySource>;

  constructor(
    wc: WorkingCopy,
    { url, workload, scannedAt, spillFile }: Shipment,
    { deletions, copies }: Preconditions,
  ) {
    this.wc = wc;
    this.url = url;
    this.state = wc.urlState(url);
    this.workload = workload;
    this.spilledEntries = new SpilledEntries(spillFile);
    this.scannedAt = scannedAt;
    this.deletions = deletions;
    this.copies = copies;
  }

  /**
   * Sends all items. If the URL has to be created, `newBase` is its path below the editor's root.
   */
  send(editor: Editor, newBase: Path, omissions: Omissions): void {
    const { wc, workload } = this;
    const withText = workload.planned.filter(
      (item) =>
        item.change.stat?.kind === "file" &&
        item.action !== "none" &&
        needsText(item, chosenProperties(wc, item)),
    );
    const bytes = withText.reduce((sum, { change }) => sum + Number(change.stat?.size ?? 0), 0);
    const progress = new ProgressCounter(
      wc.context.report,
      workload.count,
      bytes + workload.spilledBytes,
    );
    const channel = { wc, editor, progress, checkBase: this.state.inexact === true };

    for (const name of namesOf(newBase)) editor.add(join(editor.currentPath, name), true);

    const sendOne = (item: CommitItem, packed?: PackedFile): void => {
      throwIfInterrupted();
      this.current = item.change.path;
      const stored = join(newBase, wc.remotes.names().storePath(this.current));
      while (!isWithin(stored, editor.currentPath)) editor.close();
      const source = packed && isStoredAsRead(wc, item, packed) ? { packed } : openText(wc, item);
      try {
        if (source) this.sendItem(channel, item, stored, source);
        // The entry has vanished. A save leaves it to the next scan, but a commit must
        // fail if it is versioned.
        else if (item.change.entry && !omissions.areAllowed) throw vanished(this.current);
      } finally {
        source?.file?.close();
      }
      progress.add(1, 0);
    };
    if (editor.packedText) readAhead(wc, workload.all(), sendOne);
    else for (const item of workload.all()) sendOne(item);
    progress.finish();
    while (editor.currentPath !== newBase) editor.close();
    // An empty commit must touch the URL, or its log would not show that fsvs has run.
    if (this.sent.every(({ action }) => action === "pass")) editor.setProperty(NEVER_SET, null);
  }

  private sendItem(
    channel: TextChannel,
    item: CommitItem,
    stored: Bytes,
    source: TextSource,
  ): void {
    if (!item.spilled) this.sent.push(item);
    const { editor } = channel;
    const { change, action, removes, inCopy } = item;
    const { path } = change;
    const isDirectory = change.stat?.kind === "directory" || action === "pass";
    if (removes) editor.delete(stored, present(this.deletions.get(path), "revision"));
    if (action === "none") return;
    if (action === "add") editor.add(stored, isDirectory, this.copies.get(path));
    else if (path !== ROOT)
      editor.open(
        stored,
        isDirectory,
        isDirectory || inCopy ? ANY_REVISION : revisionOf(this.state, path),
      );
    if (action === "pass") return;

    const { properties, localXattrs } = nodeProperties(this.wc, item);
    const { stat, stamp, size, md5, sentMd5 } = sendText(
      channel,
      item,
      source,
      properties,
      this.scannedAt,
    );
    const sent = propertiesToSend(this.wc, item, properties, stat);
    for (const [name, value] of sent) editor.setProperty(name, value);
    if (!isDirectory) editor.close(sentMd5);
    this.record(item, {
      kind: present(stat.kind, "kind"),
      metadata: metadataOf(stat),
      size,
      md5,
      stamp,
      url: this.url.id,
      revision: 0,
      origin: "repository",
      properties: properties.size > 0 ? properties : NO_PROPERTIES,
      localXattrs,
      absent: change.output !== undefined,
      untimed: item.base?.untimed && !sent.has(Property.mtime),
      unlisted: isDirectory ? "new" : undefined,
    });
  }

  private record({ change: { path }, spilled }: CommitItem, entry: Entry): void {
    if (!spilled) return void this.entries.set(path, entry);
    const directory = parentOf(path);
    this.spilledEntries.add(path, entry);
    this.spilledCounts.set(directory, (this.spilledCounts.get(directory) ?? 0) + 1);
  }

  /** Returns the entries inside copied directories that this commit neither changes nor deletes. */
  copiedEntries(): Map<Path, Entry> {
    const removed = new Set(
      this.sent
        .filter(({ removes, copyFrom }) => removes && !copyFrom)
        .map(({ change }) => change.path),
    );
    const entries = new Map<Path, Entry>();
    for (const top of this.copies.keys()) {
      if (!this.entries.has(top)) continue;
      const inside = new Set([top]);
      for (const [path, entry] of this.wc.entries.walk(top).slice(1)) {
        if (entry.origin !== "copied" || !inside.has(parentOf(path)) || removed.has(path)) continue;
        inside.add(path);
        const { stamp, pendingProperties, unversioned, unlisted } = entry;
        if (!this.entries.has(path))
          entries.set(path, {
            ...baseOf(entry),
            stamp,
            pendingProperties,
            unversioned,
            unlisted,
            url: this.url.id,
          });
      }
    }
    return entries;
  }
}
