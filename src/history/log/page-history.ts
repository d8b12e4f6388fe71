/** The revisions of a path for a web page, each with the changes that anybody may see. */
import type { Url } from "../../config/urls.ts";
import { type Path, ROOT } from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import { readRevisions, type Revision } from "./log.ts";
import { nameBefore, PublicChanges } from "./public-changes.ts";

export interface PageQuery {
  readonly path: Path;
  readonly url: Url | undefined;
  readonly range: readonly RevisionSpec[];
  readonly limit: number;
}

export interface PageWriter {
  start(url: Url): void;
  /** Called for the latest revision first. */
  revision(revision: Revision, changes: ReturnType<PublicChanges["of"]>): void;
}

export function readPageHistory(wc: WorkingCopy, query: PageQuery, writer: PageWriter): void {
  const { path, url: chosen } = query;
  const entry = path === ROOT || chosen ? undefined : wc.entries.get(path);
  const source = entry && wc.sourceOf(path, entry);
  const url = chosen ?? (source && wc.url(source.url)) ?? wc.requireUrls()[0];
  const revisions: Revision[] = [];
  readRevisions(wc, { ...query, withPaths: true, stopOnCopy: false }, (revision) =>
    revisions.push(revision),
  );
  withPrivateFolder((folder) => {
    const changes = PublicChanges.read(wc, url.id, folder);
    let name = source?.path ?? path;
    writer.start(url);
    for (const revision of revisions.sort((a, b) => b.number - a.number)) {
      writer.revision(revision, changes.of(revision, name));
      name = nameBefore(revision, name);
    }
  });
}
