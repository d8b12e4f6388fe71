/** Describes differences in full: what happened to each entry, its attributes and its lines. */
import { Change, REPLACED } from "../../model/change.ts";
import type { Changer } from "../../model/changed-by.ts";
import { present } from "../../model/errors.ts";
import type { Kind } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { storesContent } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { linkTarget } from "../../repo/special.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import type { Difference, Version } from "../diff/comparison.ts";
import { unifiedDiff, type UnifiedDiff } from "../lines/unified-diff.ts";
import type { Transition } from "../log/version-summary.ts";
import { changedAttributes } from "./attributes.ts";
import { type NoText, VersionTexts } from "./texts.ts";

/** How many entries are fetched in one request. */
const BATCH = 500;

export interface EntryChange extends Difference {
  /** Set if `before` is the source of a copy. Its path is spelled as in `PathChange`. */
  readonly origin?: { readonly path: Bytes; readonly isMove: boolean } | undefined;
  readonly changers?: readonly Changer[];
}

export interface Patch {
  readonly path: Path;
  readonly kind: Kind;
  readonly action: "added" | "deleted" | "changed" | "replaced" | "copied" | "moved";
  /** The source of a copy or a move. For one that is not committed yet, this is a URL. */
  readonly from: Bytes | undefined;
  readonly before: Version | undefined;
  readonly after: Version | undefined;
  readonly changers: readonly Changer[];
  readonly attributes: ReadonlyMap<Bytes, Transition>;
  /** The old and the new time, if they are worth showing. */
  readonly times: readonly [bigint, bigint] | undefined;
  /** What the next commit would do to an entry on disk, beyond the above. */
  readonly marks: readonly string[];
  /** Undefined unless the content of a file changed. */
  readonly content: UnifiedDiff | NoText | undefined;
}

const MARKS = [
  [Change.properties, "properties changed"],
  [Change.hardlink, "hard links changed"],
  [Change.unversioned, "to be unversioned"],
  [Change.conflict, "in conflict"],
] as const;

function actionOf({ before, after, changes, origin }: EntryChange): Patch["action"] {
  if (!before) return "added";
  if (!after) return "deleted";
  if (origin) return origin.isMove ? "moved" : "copied";
  if (changes & REPLACED) return "replaced";
  return before.copyOf === undefined ? "changed" : "copied";
}

/** The sides of one kind, if the content differs. */
const differing = ({ before, after, changes }: Difference, kind: Kind): Version[] =>
  changes & (Change.content | REPLACED)
    ? [before, after].filter((side): side is Version => side?.kind === kind)
    : [];

/** The files whose lines are compared: none if the repository lacks one of them. */
function filesToRead(change: Difference): Version[] {
  const files = differing(change, "file");
  return files.every(({ properties }) => storesContent(properties)) ? files : [];
}

export class PatchReader {
  private readonly targetTree: TargetTree;
  private readonly texts: VersionTexts;
  private readonly withTimes: boolean;

  /** Without `withTimes`, a time is shown only for a file of which nothing else changed. */
  constructor(targetTree: TargetTree, withTimes: boolean) {
    this.targetTree = targetTree;
    this.texts = new VersionTexts(targetTree);
    this.withTimes = withTimes;
  }

  /** Asks about unknown pipes now, which is better done before anything is printed. */
  approve(changes: readonly Difference[]): void {
    for (const change of changes)
      for (const { properties } of filesToRead(change))
        this.texts.pipes.approves(change.path, properties);
  }

  private contentOf(change: Difference): Patch["content"] {
    const files = filesToRead(change);
    if (files.length === 0) return differing(change, "file").length > 0 ? "not stored" : undefined;
    const [old = { text: "" }, current = { text: "" }] = [change.before, change.after].map(
      (side) => (side && files.includes(side) ? this.texts.take(change.path, side) : undefined),
    );
    if (old === "unreadable" || current === "unreadable") return "unreadable";
    if (typeof current === "string") return current;
    return typeof old === "string" ? old : unifiedDiff(old.text, current.text);
  }

  private patchOf(change: EntryChange): Patch | undefined {
    const { path, before, after, changes, origin, changers = [] } = change;
    if (!before && !after) return undefined;
    const { kind } = present(after ?? before, "version");
    const targets = new Map(
      differing(change, "link").map((link) => {
        const stored = this.texts.take(path, link);
        return [link, typeof stored === "object" ? linkTarget(stored.text) : `(${stored})`];
      }),
    );
    const accounts = this.targetTree.remotes.accounts();
    const attributes = changedAttributes([before, after], targets, accounts);
    const content = this.contentOf(change);
    const isLocal = after !== undefined && after.revision === undefined;
    const marks = MARKS.filter(([bit]) => isLocal && changes & bit).map(([, words]) => words);
    const action = actionOf(change);
    const isBare = action === "changed" && attributes.size + marks.length === 0 && !content;
    // The time of a directory changes with its entries, which are shown anyway.
    const showsTime = changes & Change.mtime && kind !== "directory" && (isBare || this.withTimes);
    if (isBare && !showsTime) return undefined;
    const times =
      before && after && showsTime
        ? ([before.metadata.mtime, after.metadata.mtime] as const)
        : undefined;
    const from = origin?.path ?? (action === "copied" ? before?.copyOf : undefined);
    return { path, kind, action, from, before, after, changers, attributes, times, marks, content };
  }

  /** Fetches the content in batches, and keeps only one pair of files in memory. */
  read(changes: readonly EntryChange[], receive: (patch: Patch) => void): void {
    for (let start = 0; start < changes.length; start += BATCH) {
      const batch = changes.slice(start, start + BATCH);
      this.texts.fetch(
        batch.flatMap((change) => [...filesToRead(change), ...differing(change, "link")]),
      );
      for (const change of batch) {
        const patch = this.patchOf(change);
        if (patch) receive(patch);
      }
    }
  }
}
