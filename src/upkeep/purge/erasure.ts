/** Decides what goes with a purged path: its copies, its earlier names, and its duplicates. */
import { below, isWithin, join, type Path } from "../../model/path.ts";
import { Property } from "../../model/properties.ts";
import type { FsRepository } from "../../svn/local/fs-repository.ts";
import type { CopyOrigin, FsTree, NodeKind } from "../../svn/local/fs-tree.ts";
import type { HistoryIndex, Copy, Text } from "./history-index.ts";
import { FOR_EVER, lastsThrough, Spans, type Span } from "./spans.ts";

/** Shorter content is the same by chance too often, as that of a file with one number is. */
const TELLING_BYTES = 16;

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

  /** A revision in which the path came to be, for each time that it did. */
  appearances(path: Path): CopyOrigin[] {
    return this.history
      .births(path)
      .map((revision) => ({ path, revision }))
      .filter((node) => this.kindOf(node));
  }

  private take({ path, revision }: CopyOrigin): void {
    if (!this.spans.cover(path, revision)) this.spans.add(this.history.lifeOf(path, revision));
  }

  /** What is erased at or below one end of a copy, as pairs of a source and its copy. */
  private carried(copy: Copy, end: CopyOrigin): [CopyOrigin, CopyOrigin][] {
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

  /** A copy is younger than its source, so one pass finds the copies of copies too. */
  addCopies(): void {
    for (const copy of this.history.copies)
      for (const [, target] of this.carried(copy, copy.origin)) this.take(target);
  }

  /** The source of a copy is the same file under an earlier name if it was gone by then. */
  addEarlierNames(): void {
    for (const copy of this.history.copies.toReversed()) {
      for (const [source] of this.carried(copy, copy))
        if (this.history.lifeOf(source.path, source.revision).until <= copy.revision)
          this.take(source);
    }
  }

  /** The digests of all that the spans ever held. */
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

  /** Where regular files that stay got one of the contents, if that has at least `bytes`. */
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
   * A repository does not know of a copy made with cp or ln. Below `home`, a file counts as one if
   * it never held anything but what an erased file did, so that no other content is lost with it.
   */
  addDuplicates(home: Path): void {
    const files = this.spans.all.filter(({ path }) =>
      this.appearances(path).every((node) => this.kindOf(node) === "file"),
    );
    const contents = this.contentsOf(files);
    for (const text of this.holders(contents, TELLING_BYTES)) {
      if (!isWithin(text.path, home)) continue;
      const own = this.contentsOf([this.history.lifeOf(text.path, text.revision)]);
      if ([...own].every((md5) => contents.has(md5))) this.take(text);
    }
  }

  /** The files that stay, though at some time they had the same content as an erased one. */
  lookalikes(): Path[] {
    const holders = this.holders(this.contentsOf(this.spans.all), 1);
    return [...new Set(holders.map(({ path }) => path))];
  }

  /** With the revisions that have arrived since. It takes in new copies, and nothing older. */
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
