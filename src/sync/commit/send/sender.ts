/** Drives the commit editor through the planned items. */
import type { Url } from "../../../config/urls.ts";
import { baseOf, type Entry } from "../../../model/entry.ts";
import { FsvsError, present } from "../../../model/errors.ts";
import { ProgressCounter } from "../../../model/events.ts";
import { metadataOf } from "../../../model/metadata.ts";
import { dotted, isWithin, join, namesOf, parentOf, type Path, ROOT } from "../../../model/path.ts";
import { Property } from "../../../model/properties.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { ANY_REVISION, type CopySource, type Editor } from "../../../svn/commit-editor.ts";
import { throwIfInterrupted } from "../../../sys/process/signals.ts";
import { revisionOf, type UrlState } from "../../../waa/url-state.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { Omissions } from "../omissions.ts";
import type { CommitItem } from "../planner.ts";
import { chosenProperties, nodeProperties, propertiesToSend } from "./node-properties.ts";
import type { Preconditions } from "./preconditions.ts";
import { needsText, openText, sendText, type TextChannel, type TextSource } from "./text.ts";

/** Deleting this property, which is never set, touches a node without changing it. */
const NEVER_SET = "fsvs:empty-commit";

const vanished = (path: Path): FsvsError =>
  new FsvsError(
    `cannot commit ${dotted(path)}: it vanished or was replaced during the commit`,
    "nothing was committed; commit again",
  );

export class CommitSender {
  /** The entries as they were sent; their revision is not yet known. */
  readonly entries = new Map<Path, Entry>();
  /** The items, less those that vanished before they were read. */
  readonly sent: CommitItem[] = [];
  /** The path that is being sent. */
  current: Path = ROOT;
  private readonly wc: WorkingCopy;
  private readonly url: Url;

  private readonly state: UrlState;
  private readonly items: readonly CommitItem[];
  private readonly scannedAt: bigint;
  private readonly deletions: ReadonlyMap<Path, number>;
  private readonly copies: ReadonlyMap<Path, CopySource>;

  constructor(
    wc: WorkingCopy,
    url: Url,
    items: readonly CommitItem[],
    scannedAt: bigint,
    { deletions, copies }: Preconditions,
  ) {
    this.wc = wc;
    this.url = url;
    this.state = wc.urlState(url);
    this.items = items;
    this.scannedAt = scannedAt;
    this.deletions = deletions;
    this.copies = copies;
  }

  /**
   * Sends all items. If the URL has to be created, `newBase` is its path below the editor's root.
   */
  send(editor: Editor, newBase: Path, omissions: Omissions): void {
    const { wc, items } = this;
    const withText = items.filter(
      (item) =>
        item.change.stat?.kind === "file" &&
        item.action !== "none" &&
        needsText(item, chosenProperties(wc, item)),
    );
    const bytes = withText.reduce((sum, { change }) => sum + Number(change.stat?.size ?? 0), 0);
    const progress = new ProgressCounter(wc.context.report, items.length, bytes);
    const channel = { wc, editor, progress, checkBase: this.state.inexact === true };

    for (const name of namesOf(newBase)) editor.add(join(editor.currentPath, name), true);

    for (const item of items) {
      throwIfInterrupted();
      this.current = item.change.path;
      const stored = join(newBase, wc.remotes.names().storePath(this.current));
      while (!isWithin(stored, editor.currentPath)) editor.close();
      const source = openText(wc, item);
      try {
        if (source) this.sendItem(channel, item, stored, source);
        // The entry has vanished. A save leaves it to the next scan, but a commit must
        // fail if it is versioned.
        else if (item.change.entry && !omissions.areAllowed) throw vanished(this.current);
      } finally {
        source?.file?.close();
      }
      progress.add(1, 0);
    }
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
    this.sent.push(item);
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
    this.entries.set(path, {
      kind: present(stat.kind, "kind"),
      metadata: metadataOf(stat),
      size,
      md5,
      stamp,
      url: this.url.id,
      revision: 0,
      origin: "repository",
      properties,
      localXattrs,
      absent: change.output !== undefined,
      untimed: item.base?.untimed && !sent.has(Property.mtime),
      unlisted: isDirectory ? "new" : undefined,
    });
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
