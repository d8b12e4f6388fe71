/** Keeps a mirror at a URL, through svnsync. */
import type { Context } from "../../config/context.ts";
import { FsvsError } from "../../model/errors.ts";
import { dateOf } from "../../model/metadata.ts";
import { ROOT } from "../../model/path.ts";
import { changesBetween, type Properties } from "../../model/properties.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { Names } from "../../repo/names.ts";
import { Repository } from "../../repo/repository.ts";
import { SETTINGS } from "../../svn/local/create-repository.ts";
import { createDatabase, FsRepository } from "../../svn/local/fs-repository.ts";
import { SvnError } from "../../svn/library.ts";
import type { Session } from "../../svn/session.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import { folderOf, makeFolders, removeFile, replaceFile } from "../../sys/filesystem/files.ts";
import { folderOfMirror } from "../../working-copy/boundary/mirrors.ts";
import { shardSizeOf } from "./folder.ts";
import {
  type History,
  MirrorAway,
  mirrorCommand,
  requireAllCommits,
  requireSameRewrites,
} from "./history.ts";
import { filesBelow, revisionsIn } from "./revision-files.ts";
import { svnsync } from "./svnsync.ts";
import { closeToOthers } from "./whole-copy.ts";

const SYNC_PREFIX = "svn:sync-";
const FROM_UUID = `${SYNC_PREFIX}from-uuid`;
const LAST_MERGED = `${SYNC_PREFIX}last-merged-rev`;
const COPYING = `${SYNC_PREFIX}currently-copying`;

const urlOf = (folder: Bytes): Bytes => `file://${encodeUrlPath(folder)}`;

const withoutBookkeeping = (properties: Properties): Properties =>
  new Map([...properties].filter(([name]) => !name.startsWith(SYNC_PREFIX)));

function connect(context: Context, url: Bytes): Session {
  try {
    return Repository.open(url, new Names(), context).session;
  } catch (error) {
    // An error with a hint is a refusal, such as a failed login, which will not pass by itself.
    if (!(error instanceof SvnError) || error.hint !== undefined) throw error;
    throw new MirrorAway(error.message.replace(`cannot open ${url}: `, ""));
  }
}

function withServer<T>(context: Context, url: Bytes, work: (session: Session) => T): T {
  const session = connect(context, url);
  try {
    if (session.pathFromRoot() === ROOT) return work(session);
    throw new FsvsError(
      `it is a directory in the repository ${session.rootUrl()}`,
      "a mirror is a whole repository, which is used for nothing else",
    );
  } finally {
    session.close();
  }
}

/** The history that was copied to a server. Its repository may have a UUID of its own. */
function historyAt(session: Session): History {
  const notes = session.revisionProperties(0);
  const latest = session.latestRevision();
  // If svnsync was killed after a commit, that revision does not have its date yet.
  const isUnfinished =
    Number(notes.get(COPYING)) === latest && Number(notes.get(LAST_MERGED)) === latest - 1;
  return {
    uuid: () => notes.get(FROM_UUID) ?? session.uuid(),
    head: () => latest - Number(isUnfinished),
    revisionProperties: (revision) => session.revisionProperties(revision),
  };
}

/** The revisions up to `last` whose properties were written at or after a `Date.now()` time. */
function touchedSince(source: Bytes, time: number, last: number): number[] {
  const shardSize = shardSizeOf(source);
  const touched = new Set<number>();
  for (const [path, { mtime }] of filesBelow(`${source}/db`, "revprops")) {
    const range = dateOf(mtime).getTime() >= time ? revisionsIn(path, shardSize) : undefined;
    if (range) for (let at = range[0]; at <= Math.min(range[1], last); at++) touched.add(at);
  }
  return [...touched];
}

interface Needs {
  readonly start: boolean;
  /** The revisions whose properties were changed after they were copied. */
  readonly changed: readonly number[];
}

export interface ServerUpdate {
  /** Whether a repository that is no mirror yet may become one. */
  readonly mayStart: boolean;
  /** When the last update began, as a `Date.now()` time. Log messages from before are there. */
  readonly since: number;
}

function needsOf(source: Bytes, url: Bytes, session: Session, update: ServerUpdate): Needs {
  const start = !session.revisionProperties(0).has(LAST_MERGED);
  if (session.latestRevision() === 0) {
    if (update.mayStart) return { start: true, changed: [] };
    if (start) throw new FsvsError("its repository is new", `run ${mirrorCommand("add", url)}`);
  }
  const copy = historyAt(session);
  return FsRepository.use(source, (local) => {
    requireAllCommits(local, copy, url);
    requireSameRewrites(local, copy, url);
    const differs = (revision: number): boolean =>
      changesBetween(
        withoutBookkeeping(local.revisionProperties(revision)),
        withoutBookkeeping(copy.revisionProperties(revision)),
      ).size > 0;
    return { start, changed: touchedSince(source, update.since, copy.head()).filter(differs) };
  });
}

/** Brings the mirror up to date, and returns its latest revision. */
export function updateServer(
  context: Context,
  source: Bytes,
  url: Bytes,
  update: ServerUpdate,
): number {
  return withServer(context, url, (session) => {
    const { start, changed } = needsOf(source, url, session, update);
    session.close();
    const folder = folderOfMirror(url);
    if (folder !== undefined) closeToOthers(folder);
    const [to, from] = [session.url, urlOf(source)];
    if (start) svnsync(context, "initialize", to, from, ["--allow-non-empty"]);
    svnsync(context, "synchronize", to, from);
    for (const revision of changed) svnsync(context, "copy-revprops", to, from, [`-r${revision}`]);
    return session.latestRevision();
  });
}

/** Copies the mirror into a repository that has no db yet. */
export function fetchFromServer(context: Context, url: Bytes, folder: Bytes): void {
  const [from, uuid] = withServer(context, url, (session) => [
    session.url,
    historyAt(session).uuid(),
  ]);
  createDatabase(`${folder}/db`, SETTINGS);
  const hook = `${folder}/hooks/pre-revprop-change`;
  makeFolders(folderOf(hook));
  replaceFile(hook, [toBuffer("#!/bin/sh\n")], 0o700);
  svnsync(context, "initialize", urlOf(folder), from);
  svnsync(context, "synchronize", urlOf(folder), from);
  removeFile(hook);
  becomeOriginal(folder, uuid);
}

/** Gives a copy that svnsync made the UUID of its original, and drops the notes of svnsync. */
export function becomeOriginal(folder: Bytes, uuid?: Bytes): void {
  FsRepository.use(folder, (copy) => {
    const notes = copy.revisionProperties(0);
    const original = uuid ?? notes.get(FROM_UUID);
    if (original === undefined) return;
    copy.setRevisionProperties(0, withoutBookkeeping(notes));
    copy.setUuid(original);
  });
}
