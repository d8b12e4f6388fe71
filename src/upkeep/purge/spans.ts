/** A span is part of a repository's history: a path and its subtree, over a range of revisions. */
import { ancestorsOf, type Path } from "../../model/path.ts";

export interface Span {
  readonly path: Path;
  readonly from: number;
  /** The first revision that is not part of the span. */
  readonly until: number;
}

export const FOR_EVER = Number.MAX_SAFE_INTEGER;

export const lastsThrough = ({ from, until }: Span, revision: number): boolean =>
  from <= revision && revision < until;

export class Spans {
  readonly all: Span[] = [];
  private readonly byPath = new Map<Path, Span[]>();

  constructor(spans: Iterable<Span> = []) {
    for (const span of spans) this.add(span);
  }

  add(span: Span): void {
    this.all.push(span);
    this.byPath.set(span.path, [...(this.byPath.get(span.path) ?? []), span]);
  }

  cover(path: Path, revision: number): boolean {
    return [path, ...ancestorsOf(path)].some((top) =>
      this.byPath.get(top)?.some((span) => lastsThrough(span, revision)),
    );
  }

  during(revision: number): Set<Path> {
    return new Set(this.all.filter((span) => lastsThrough(span, revision)).map(({ path }) => path));
  }
}
