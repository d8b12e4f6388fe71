import { absoluteLocation } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import { FsvsError } from "../model/errors.ts";
import { dotted, type Path, ROOT } from "../model/path.ts";
import { type Properties, TAG_PREFIX } from "../model/properties.ts";
import type { RevisionSpec } from "../model/revision.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { counted } from "../model/text/counted.ts";
import type { Access } from "../svn/access.ts";
import { hasSvnCode, SvnCode, SvnError } from "../svn/library.ts";
import { isBookkeeping } from "../svn/receive/incoming-nodes.ts";
import { type NodeInfo, Session } from "../svn/session.ts";
import { canonicalUrl, encodeUrlPath } from "../svn/url.ts";
import { datedRevision, type JoinedPart } from "./dated-revision.ts";
import { holdRepository } from "./local/local-lock.ts";
import { clearUnfinishedRevision } from "./local/unfinished-revision.ts";
import type { Names } from "./names.ts";
import { ownCommits } from "./own-commits.ts";

function accessOf({ options, areas, confirm }: Context): Access {
  const configDirectory = absoluteLocation(options.text("config_dir") || `${areas.conf}/svn`);
  return {
    configDirectory,
    // Don't store passwords in the configuration folder, which is often versioned itself.
    storesAnswers: !`${configDirectory}/`.startsWith(`${absoluteLocation(areas.conf)}/`),
    user: options.text("author") || undefined,
    password: options.text("password") || undefined,
    interactive: confirm !== undefined,
    timeoutSeconds: options.number("timeout"),
  };
}

export class UnknownRevision extends FsvsError {}

/** A connection to one URL. Its methods take local paths, and convert them to stored ones. */
export class Repository {
  /** The URL as the user wrote it. */
  readonly url: Bytes;
  readonly session: Session;
  readonly names: Names;
  /** A working copy sets this, so that a date holds for the directories that it has joined too. */
  joinedParts: () => readonly JoinedPart[] = () => [];

  private constructor(url: Bytes, names: Names, session: Session) {
    this.url = url;
    this.names = names;
    this.session = session;
  }

  static open(url: Bytes, names: Names, context: Context): Repository {
    context.report({ type: "debug", topic: "repo_open", message: url });
    holdRepository(url, context);
    let session: Session;
    try {
      session = Session.open(url, accessOf(context));
    } catch (error) {
      if (!(error instanceof SvnError)) throw error;
      throw new SvnError(`cannot open ${url}: ${error.message}`, error.codes, error.hint);
    }
    if (session.url !== canonicalUrl(url))
      context.report({ type: "notice", message: `${url} has moved to ${session.url}` });
    return new Repository(url, names, session);
  }

  urlOf(path: Path): Bytes {
    return path === ROOT
      ? this.session.url
      : `${this.session.url}/${encodeUrlPath(this.names.storePath(path))}`;
  }

  stat(path: Path, revision: number): NodeInfo | undefined {
    return this.statStored(this.names.storePath(path), revision);
  }

  /** Like `stat`, for a path that is spelled as the repository stores it. */
  statStored(stored: Path, revision: number): NodeInfo | undefined {
    try {
      return this.session.stat(stored, revision);
    } catch (error) {
      if (hasSvnCode(error, SvnCode.notFound, SvnCode.notDirectory)) return undefined;
      throw error;
    }
  }

  /**
   * Whether the revision has the URL's tree. The root of a repository is in every revision, so
   * there one that a prune has dropped is known by having neither entries nor properties.
   */
  hasTreeAt(revision: number): boolean {
    const { session } = this;
    if (!this.stat(ROOT, revision)) return false;
    return (
      revision === 0 ||
      session.pathFromRoot() !== ROOT ||
      session.children(ROOT, revision).size > 0 ||
      revision === session.latestRevision() ||
      this.rootProperties(revision).size > 0
    );
  }

  /** The stored properties of the URL's own directory. */
  rootProperties(revision: number): Properties {
    const all = this.session.directoryProperties(ROOT, revision);
    return new Map([...all].filter(([name]) => !isBookkeeping(name)));
  }

  /** Clears what a crashed commit may have left in the way, and returns the latest revision. */
  prepareCommit(): number {
    const head = this.session.latestRevision();
    clearUnfinishedRevision(this.url, head + 1);
    return head;
  }

  /** Throws unless the path is in the revision. */
  require(path: Path, revision: number): NodeInfo {
    const node = this.stat(path, revision);
    if (node) return node;
    throw new FsvsError(
      `${path === ROOT ? this.url : dotted(path)} does not exist in revision ${revision}`,
    );
  }

  /** Returns each tag's revision, as of `head`. */
  tags(head = this.session.latestRevision()): Map<Bytes, number> {
    const properties = this.stat(ROOT, head)
      ? [...this.session.directoryProperties(ROOT, head)]
      : [];
    return new Map(
      properties
        .filter(([name, value]) => name.startsWith(TAG_PREFIX) && /^\d+$/.test(value))
        .map(([name, value]) => [name.slice(TAG_PREFIX.length), Number(value)]),
    );
  }

  /** Returns the revision's number, or throws if there is no such revision. */
  resolve(spec: RevisionSpec): number {
    const head = this.session.latestRevision();
    if (spec === "HEAD") return head;
    if (typeof spec === "number") {
      if (spec <= head) return spec;
      throw new UnknownRevision(
        `there is no revision ${spec} in ${this.url}: the latest is ${head}`,
      );
    }
    if ("date" in spec) return datedRevision(this, spec.date, this.joinedParts());
    if ("back" in spec) {
      const commits = ownCommits(this.session, head, spec.back + 1);
      const commit = commits[spec.back];
      if (commit !== undefined) return commit;
      throw new UnknownRevision(
        `there is no HEAD~${spec.back}: ${this.url} has ${counted(commits.length, "commit")}`,
        '"fsvs log --oneline" lists the revisions',
      );
    }
    const tagged = this.tags(head).get(spec.tag);
    if (tagged !== undefined) return tagged;
    if (spec.otherwise !== undefined) return this.resolve(spec.otherwise);
    throw new UnknownRevision(
      `"${spec.tag}" is neither a revision nor a tag of ${this.url}`,
      '"fsvs tag" lists the tags',
    );
  }
}
