/** Decides what is erased along with a purged path: its copies, earlier names and duplicates. */
import { below, isWithin, join, type Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import type { FsRepository } from "../../svn/local/fs-repository.ts";
import type { CopyOrigin, FsTree, NodeKind } from "../../svn/local/fs-tree.ts";
import type { HistoryIndex, Copy, Text } from "./history-index.ts";
import { FOR_EVER, lastsThrough, Spans, type Span } from "./spans.ts";

/** Shorter files, such as those that hold one number, are too often equal by chance. */
const MIN_DUPLICATE_BYTES = 16;

export const wholeHistoryOf = (path: Path): Span => ({ path, from: 0, until: FOR_EVER });

function* digestsBelow(tree: FsTree, path: Path): Generator<string> {
  if (tree.kindOf(path) === "file") yield tree.md5Of(path);
  else for (const name of tree.namesIn(path)) yield* digestsBelow(tree, join(path, name));
}

export class Erasure {
  readonly spans: Spans;
  private readonly history: HistoryIndex;
  private readonly repository: FsRepository;

  constructor(repository: FsRepository, history: HistoryIndex, spans: readonly Span[]) {
    this.repository = repository;
    this.history = history;
    this.spans = new Spans(spans);
  }

  private kindOf({ path, revision }: CopyOrigin): NodeKind | undefined {
    return this.repository.at(revision, (tree) => tree.kindOf(path));
  }

  /** Returns one revision for each time that the path was created. */
  appearances(path: Path): CopyOrigin[] {
    return this.history
      .additionsOf(path)
      .map((revision) => ({ path, revision }))
      .filter((node) => this.kindOf(node));
  }

  private take({ path, revision }: CopyOrigin): void {
    if (!this.spans.cover(path, revision)) this.spans.add(this.history.lifeOf(path, revision));
  }

  /** Returns (source, copy) pairs for the erased paths at or below one end of a copy. */
  private erasedPairs(copy: Copy, end: CopyOrigin): [CopyOrigin, CopyOrigin][] {
    const tops = this.spans.cover(end.path, end.revision)
      ? [end.path]
      : [...this.spans.during(end.revision)].filter((top) => isWithin(top, end.path));
    return tops
      .map((top): [CopyOrigin, CopyOrigin] => [
        { path: join(copy.origin.path, below(top, end.path)), revision: copy.origin.revision },
        { path: join(copy.path, below(top, end.path)), revision: copy.revision },
      ])
      .filter(([source, { path }]) => this.kindOf(source) && !this.history.isLeftOutOf(copy, path));
  }

  /** A copy is newer than its source, so one pass in order also finds the copies of copies. */
  addCopies(): void {
    for (const copy of this.history.copies)
      for (const [, target] of this.erasedPairs(copy, copy.origin)) this.take(target);
  }

  /** A copy counts as a rename if its source was deleted by the revision that made the copy. */
  addEarlierNames(): void {
    for (const copy of this.history.copies.toReversed()) {
      for (const [source] of this.erasedPairs(copy, copy))
        if (copy.isMove || this.history.lifeOf(source.path, source.revision).until <= copy.revision)
          this.take(source);
    }
  }

  /** Returns the digests of all the contents that the spans ever held. */
  private contentsOf(spans: readonly Span[]): Set<string> {
    const part = new Spans(spans);
    const written = this.history.texts.filter(({ path, revision }) => part.cover(path, revision));
    const brought = spans.flatMap((span) =>
      this.appearances(span.path)
        .filter(({ revision }) => lastsThrough(span, revision))
        .flatMap(({ path, revision }) =>
          this.repository.at(revision, (tree) => [...digestsBelow(tree, path)]),
        ),
    );
    return new Set([...written.map(({ md5 }) => md5), ...brought]);
  }

  /** Finds where a regular file that is not erased got one of `contents`, of at least `bytes`. */
  private holders(contents: ReadonlySet<string>, bytes: number): Text[] {
    return this.history.texts.filter(
      ({ path, revision, md5 }) =>
        contents.has(md5) &&
        !this.spans.cover(path, revision) &&
        this.repository.at(
          revision,
          (tree) => tree.sizeOf(path) >= bytes && !tree.propertiesOf(path).has(Property.special),
        ),
    );
  }

  /**
   * The repository does not record copies made with cp or ln. A file below `home` counts as such a
   * copy only if every content it ever had was also an erased file's, so nothing else is lost.
   */
  addDuplicates(home: Path): void {
    const files = this.spans.all.filter(({ path }) =>
      this.appearances(path).every((node) => this.kindOf(node) === "file"),
    );
    const contents = this.contentsOf(files);
    for (const text of this.holders(contents, MIN_DUPLICATE_BYTES)) {
      if (!isWithin(text.path, home)) continue;
      const own = this.contentsOf([this.history.lifeOf(text.path, text.revision)]);
      if ([...own].every((md5) => contents.has(md5))) this.take(text);
    }
  }

  /** Lists the files that are kept although they once had the same content as an erased one. */
  lookalikes(): Path[] {
    const holders = this.holders(this.contentsOf(this.spans.all), 1);
    return [...new Set(holders.map(({ path }) => path))];
  }

  /** Extends the erasure to revisions committed since. It adds new copies, but nothing older. */
  extended(repository: FsRepository): Erasure {
    const history = this.history.readOn(repository);
    const spans = this.spans.all.map((span) =>
      span.from === 0 ? span : history.lifeOf(span.path, span.from),
    );
    const erasure = new Erasure(repository, history, spans);
    erasure.addCopies();
    return erasure;
  }
}
