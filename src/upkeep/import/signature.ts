/**
 * Gives a revision the author and date of its commit. Subversion sets both itself, so they can
 * only be changed afterwards, which a server allows only with a hook.
 */
import { FsvsError } from "../../model/errors.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { formatTime } from "../../repo/metadata-properties.ts";
import type { Repository } from "../../repo/repository.ts";
import { SvnError } from "../../svn/library.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { handBackRevision } from "../../working-copy/hand-back.ts";
import type { Description } from "./git/commits.ts";

function setOnServer(
  { session, url }: Repository,
  revision: number,
  name: Bytes,
  value: Bytes,
): void {
  try {
    session.setRevisionProperty(revision, name, value);
  } catch (error) {
    if (!(error instanceof SvnError)) throw error;
    throw new FsvsError(
      `cannot keep the authors and dates in ${url}: ${error.message}`,
      `have the server's pre-revprop-change hook allow ${RevisionProperty.author} and ` +
        `${RevisionProperty.date} during the import, and run it again`,
    );
  }
}

/** Asks a server before anything is sent, by setting the date of revision 0 to what it is. */
export function requireSigning(repository: Repository): void {
  if (localPlaceOf(repository.url)) return;
  const date = repository.session.revisionProperties(0).get(RevisionProperty.date);
  if (date !== undefined) setOnServer(repository, 0, RevisionProperty.date, date);
}

/** Changes only what differs, so it can be repeated. */
export function sign(
  repository: Repository,
  revision: number,
  { author, time }: Description,
): void {
  const old = repository.session.revisionProperties(revision);
  const wanted: [Bytes, Bytes][] = [
    [RevisionProperty.date, formatTime(time)],
    [RevisionProperty.author, author],
  ];
  const changes = wanted.filter(([name, value]) => old.get(name) !== value);
  const folder = localPlaceOf(repository.url)?.folder;
  if (folder === undefined)
    for (const change of changes) setOnServer(repository, revision, ...change);
  else if (changes.length > 0) {
    FsRepository.use(
      folder,
      (local) => local.setRevisionProperties(revision, new Map([...old, ...changes])),
      { flushes: true },
    );
  }
  handBackRevision(repository.url, revision);
}
