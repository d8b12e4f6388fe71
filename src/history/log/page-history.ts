/** The revisions of a path for a web page, each with the changes that anybody may see. */
import type { Url } from "../../config/urls.ts";
import { present } from "../../model/errors.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import { Lineage, placeOfEvent } from "./lineage.ts";
import { type LogQuery, type Revision, selectRevisions } from "./log.ts";
import { type PublicChange, PublicChanges } from "./public-changes.ts";

export type PageQuery = Omit<LogQuery, "withPaths" | "stopOnCopy">;

export interface PageWriter {
  start(url: Url, revisions: number): void;
  /**
   * Called for the latest revision first. One from before a split or a join has no
   * changes, since nothing is known about who could read it there.
   */
  revision(revision: Revision, changes: PublicChange[] | undefined): void;
}

export function readPageHistory(wc: WorkingCopy, query: PageQuery, writer: PageWriter): void {
  const { url, revisions } = selectRevisions(wc, { ...query, withPaths: true, stopOnCopy: false });
  const lineage = Lineage.of(wc.remotes.repository(url));
  const latestFirst = revisions.toSorted((a, b) => b.revision.number - a.revision.number);
  withPrivateFolder((folder) => {
    const changes = PublicChanges.read(wc, url, folder);
    writer.start(present(wc.url(url), "URL"), revisions.length);
    for (const { revision, event } of latestFirst) {
      const place = placeOfEvent(event);
      const name = place === lineage.placeOf(query.path) ? query.path : lineage.spell(place);
      const isElsewhere = name.startsWith("/") && wc.remotes.past.placesOf(url).length > 0;
      writer.revision(revision, isElsewhere ? undefined : changes.of(event.logged, name));
    }
  });
}
