/** Finds a machine in a repository, which need not lie where the machine's own URLs point. */
import type { Context } from "../../config/context.ts";
import { existingFolder } from "../../config/location.ts";
import { looksLikeUrl, parseUrlSpec, type Url } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { isWithin, join, namesOf, parentOf, type Path, ROOT } from "../../model/path.ts";
import { guardsContent, RevisionProperty } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { Names } from "../../repo/names.ts";
import { Repository } from "../../repo/repository.ts";
import { canonicalUrl, decodeUrlPath, encodeUrlPath } from "../../svn/url.ts";
import { type InnerCopies, innerCopiesIn } from "../../working-copy/boundary/inner.ts";

/** Returns what stands before `path` in a URL that ends with it. */
export function rootBefore(url: Bytes, path: Path): Bytes | undefined {
  const parts = canonicalUrl(url).split("/");
  const cut = parts.length - namesOf(path).length;
  const fits = cut >= 3 && decodeUrlPath(parts.slice(cut).join("/")) === path;
  return fits ? parts.slice(0, cut).join("/") : undefined;
}

const urlBelow = (root: Bytes, path: Path): Bytes =>
  path === ROOT ? root : `${root}/${encodeUrlPath(path)}`;

/** In the local repository, this is where /etc lies if `system` holds the same machine's /. */
export const localPathOfEtc = (system: Path): Path => join(parentOf(system), "etc/trunk");

/** Returns the paths of the machines at, or in the folders just below, a path of the repository. */
function systemsAt({ session }: Repository, top: Path): Path[] {
  const head = session.latestRevision();
  const isFolder = (path: Path): boolean => session.stat(path, head)?.isDirectory === true;
  const foldersIn = (path: Path): Path[] =>
    [...session.children(path, head)].flatMap(([name, { isDirectory }]) =>
      isDirectory ? [join(path, name)] : [],
    );
  const isTrunk = (path: Path): boolean => /(^|\/)trunk(-\d+)?$/.test(path);
  const isSystem = (path: Path): boolean =>
    (isFolder(join(path, "etc")) && !isFolder(join(path, "etc/trunk"))) ||
    innerCopiesIn(session.directoryProperties(path, head)).has("etc") ||
    (isTrunk(path) && isFolder(localPathOfEtc(path)));
  if (!isFolder(top)) return [];
  const folders = foldersIn(top);
  const own = folders.filter(isTrunk).filter(isSystem);
  if (own.length > 0) return own;
  return isSystem(top) ? [top] : folders.flatMap(foldersIn).filter(isTrunk).filter(isSystem);
}

function open(context: Context, url: Bytes): Repository {
  return Repository.open(url, new Names(), context);
}

/** The history of one machine, at one revision. */
export class Backup {
  /** The URL of the repository's root. */
  readonly rootUrl: Bytes;
  /** Where the machine's / lies in the repository. */
  readonly system: Path;
  readonly revision: number;
  /** The URLs by which the machine knew this repository. */
  readonly formerRoots = new Set<Bytes>();
  private readonly root: Repository;
  private readonly isLatest: boolean;

  private constructor(root: Repository, system: Path, revision: number, isLatest: boolean) {
    this.root = root;
    this.rootUrl = root.session.url;
    this.system = system;
    this.revision = revision;
    this.isLatest = isLatest;
  }

  /** `given` is a folder or a URL: that of a machine's /, or one with a single machine below it. */
  static open(context: Context, given: Bytes, spec: RevisionSpec = "HEAD"): Backup {
    const url = looksLikeUrl(given)
      ? parseUrlSpec(given).url
      : `file://${encodeUrlPath(existingFolder(given))}`;
    const { session } = open(context, url ?? given);
    const [rootUrl, top] = [session.rootUrl(), session.pathFromRoot()];
    session.close();

    const root = open(context, rootUrl);
    const [system, ...others] = systemsAt(root, top).sort();
    if (system === undefined)
      throw new FsvsError(
        `${given} does not hold a whole machine, as "fsvs save /" stores it`,
        'to restore one directory, run "fsvs checkout DIR URL"',
      );
    if (others.length > 0)
      throw new FsvsError(
        `${given} holds several machines`,
        `name one of ${[system, ...others].map((path) => urlBelow(rootUrl, path)).join(", ")}`,
      );
    const machine = open(context, urlBelow(rootUrl, system));
    const revision = machine.resolve(spec);
    machine.require(ROOT, revision);
    machine.session.close();
    return new Backup(root, system, revision, revision === root.session.latestRevision());
  }

  urlOf(path: Path): Bytes {
    return urlBelow(this.rootUrl, path);
  }

  /** The UUID that the machine's repository had, and the backup's. */
  uuids(): [Bytes, Bytes] {
    const { session } = this.root;
    const own = session.uuid();
    return [session.revisionProperties(0).get("svn:sync-from-uuid") ?? own, own];
  }

  has(path: Path): boolean {
    return this.root.session.stat(path, this.revision) !== undefined;
  }

  /** Returns undefined for a file that is missing, or is not stored in clear. */
  read(path: Path): Buffer | undefined {
    const { session } = this.root;
    if (session.stat(path, this.revision)?.isDirectory !== false) return undefined;
    const chunks: Buffer[] = [];
    const properties = session.getFile(path, this.revision, (chunk) =>
      chunks.push(Buffer.from(chunk)),
    );
    return guardsContent(properties) ? undefined : Buffer.concat(chunks);
  }

  /** The working copies that / leaves out. */
  innerCopies(): InnerCopies {
    return innerCopiesIn(this.root.session.directoryProperties(this.system, this.revision));
  }

  /** Notes that one of a working copy's `urls` stood for `path`, and returns whether one did. */
  recognise(urls: readonly Bytes[], path: Path): boolean {
    const [root] = urls.flatMap((url) => rootBefore(url, path) ?? []);
    if (root !== undefined) this.formerRoots.add(root);
    return root !== undefined;
  }

  /** The URL that the machine had for `path`, as far as that is known. */
  formerUrlOf(path: Path): Bytes {
    const [root = this.rootUrl] = this.formerRoots;
    return urlBelow(root, path);
  }

  /** Returns where one of the machine's URLs can be read now, and the revision that is wanted. */
  sourceOf(url: Url): { url: Url; revision: RevisionSpec } {
    const own = canonicalUrl(url.url);
    const root = [...this.formerRoots, this.rootUrl].find((top) => isWithin(own, top));
    const source =
      root === undefined ? url : { ...url, url: this.rootUrl + own.slice(root.length) };
    if (url.target !== "HEAD") return { url: source, revision: url.target };
    if (root !== undefined) return { url: source, revision: this.revision };
    // Another repository has other numbers, so it is taken as it was at the same time.
    const date = this.root.session.revisionProperties(this.revision).get(RevisionProperty.date);
    return { url, revision: this.isLatest || !date ? "HEAD" : { date: new Date(date) } };
  }

  close(): void {
    this.root.session.close();
  }
}
