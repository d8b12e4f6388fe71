/** Finds a working copy's paths in the revisions before a split or a join. */
import type { Context } from "../../config/context.ts";
import { NO_URL, type Source } from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import { below, isWithin, join, type Path, ROOT } from "../../model/path.ts";
import { Repository } from "../../repo/repository.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { candidatesFor, type FormerPlace, formerPlacesIn } from "./former-places.ts";

export class Past {
  private readonly context: Context;
  private readonly ownRepository: (url: number) => Repository;
  private readonly entries: (() => EntryList) | undefined;
  /** The session at index N stands for the URL number -(N + 1). */
  private readonly opened: { place: Path; repository: Repository }[] = [];
  private readonly existence = new Map<string, boolean>();
  private parsed?: { list: EntryList; url: number; places: readonly FormerPlace[] };

  /** Without `entries`, as in an export, there are no former places. */
  constructor(
    context: Context,
    repository: (url: number) => Repository,
    entries?: () => EntryList,
  ) {
    this.context = context;
    this.ownRepository = repository;
    this.entries = entries;
  }

  /** The former places of the tree of one URL. */
  placesOf(url: number): readonly FormerPlace[] {
    const list = this.entries?.();
    if (!list || url === NO_URL) return [];
    // This is asked for every file that is fetched.
    if (this.parsed?.list !== list) {
      const { root } = list;
      this.parsed = { list, url: root.url, places: formerPlacesIn(root.properties) };
    }
    return this.parsed.url === url ? this.parsed.places : [];
  }

  /** The session for a negative URL number that `find` has returned. */
  repository(url: number): Repository {
    return present(this.opened[-url - 1], "former place").repository;
  }

  /** The URL's own session is opened first, which checks that this is the right repository. */
  private numberFor(url: number, place: Path): number {
    const { session, names } = this.ownRepository(url);
    const index = this.opened.findIndex((known) => known.place === place);
    if (index >= 0) return -(index + 1);
    const address = join(session.rootUrl(), encodeUrlPath(place));
    return -this.opened.push({ place, repository: Repository.open(address, names, this.context) });
  }

  private existed(url: number, place: Path, revision: number): boolean {
    const key = `${revision} ${place}`;
    const found =
      this.existence.get(key) ??
      this.repository(this.numberFor(url, place)).stat(ROOT, revision) !== undefined;
    this.existence.set(key, found);
    return found;
  }

  /** Returns where the repository has a source. That is the very same object unless it moved. */
  find(source: Source): Source {
    const { url, path, revision } = source;
    const former = candidatesFor(this.placesOf(url), path, revision).find(({ place }) =>
      this.existed(url, place, revision),
    );
    if (!former) return source;
    const { session, names } = this.ownRepository(url);
    if (former.place === join(session.pathFromRoot(), names.storePath(former.path))) return source;
    return { url: this.numberFor(url, former.place), path: below(path, former.path), revision };
  }

  has(source: Source): boolean {
    const { url, path, revision } = this.find(source);
    return this.ownRepository(url).stat(path, revision) !== undefined;
  }

  /** The directories below `top` that were joined after a revision, outermost first. */
  joinedBelow({ url, path: top, revision }: Source): Path[] {
    const paths = this.placesOf(url)
      .filter(({ path, until }) => revision <= until && path !== top && isWithin(path, top))
      .map(({ path }) => path);
    return [...new Set(paths)].sort();
  }

  close(): void {
    for (const { repository } of this.opened) repository.session.close();
  }
}
