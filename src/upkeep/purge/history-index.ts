/** Indexes where paths were copied, removed and written in a history, as a purge needs to know. */
import { ancestorsOf, type Path } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { FsRepository } from "../../svn/local/fs-repository.ts";
import type { CopyOrigin } from "../../svn/local/fs-tree.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { FOR_EVER, type Span } from "./spans.ts";

export interface Copy {
  readonly path: Path;
  readonly revision: number;
  readonly origin: CopyOrigin;
  /** A split or a join made it, so it is the same tree, although its source may have stayed. */
  readonly isMove: boolean;
}

/** A file got this content in this revision. */
export interface Text {
  readonly path: Path;
  readonly revision: number;
  readonly md5: string;
}

export class HistoryIndex {
  /** `copies` and `texts` are both sorted oldest first. */
  readonly copies: Copy[] = [];
  readonly texts: Text[] = [];
  head = 0;
  private readonly removals = new Map<Path, number[]>();
  private readonly additions = new Map<Path, number[]>();

  /** Reads the revisions that it does not have yet. */
  readOn(repository: FsRepository): this {
    const note = (events: Map<Path, number[]>, path: Path): void => {
      const revisions = events.get(path) ?? [];
      revisions.push(this.head);
      events.set(path, revisions);
    };
    for (const last = repository.head(); this.head < last;) {
      const revision = ++this.head;
      const properties = repository.revisionProperties(revision);
      const isMove =
        properties.has(RevisionProperty.split) || properties.has(RevisionProperty.join);
      repository.at(revision, (tree) => {
        for (const { path, removed, added, textChanged } of tree.changes()) {
          throwIfInterrupted();
          const origin = added ? tree.originOf(path) : undefined;
          if (removed) note(this.removals, path);
          if (added) note(this.additions, path);
          if (origin) this.copies.push({ path, revision, origin, isMove });
          if (textChanged || (origin && tree.kindOf(path) === "file"))
            this.texts.push({ path, revision, md5: tree.md5Of(path) });
        }
      });
    }
    return this;
  }

  /** Returns the revisions that added the path or a directory above it. */
  additionsOf(path: Path): number[] {
    return [path, ...ancestorsOf(path)].flatMap((top) => this.additions.get(top) ?? []);
  }

  /**
   * Returns the span from the addition to the removal of the node that has this path in `revision`.
   * A later node with the same path is not included.
   */
  lifeOf(path: Path, revision: number): Span {
    const ends = [path, ...ancestorsOf(path)].flatMap((top) => this.removals.get(top) ?? []);
    return {
      path,
      from: this.additionsOf(path).reduce(
        (last, at) => (at <= revision && at > last ? at : last),
        0,
      ),
      until: ends.reduce((first, at) => (at > revision && at < first ? at : first), FOR_EVER),
    };
  }

  /** Whether the revision that copied a directory also removed or replaced this path in it. */
  isLeftOutOf(copy: Copy, path: Path): boolean {
    return [path, ...ancestorsOf(path)].some(
      (top) => top.length > copy.path.length && this.removals.get(top)?.includes(copy.revision),
    );
  }
}
