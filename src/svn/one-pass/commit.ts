/**
 * Commits a new tree by writing its revision file ourselves, in one pass. libsvn would open some
 * fifty files for each entry. The format is that of FSFS 8 with physical addressing.
 */
import { FsvsError } from "../../model/errors.ts";
import type { Report } from "../../model/events.ts";
import type { Path } from "../../model/path.ts";
import type { Properties } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { collectGarbage } from "../../sys/memory.ts";
import type { CommitResult, Editor } from "../commit-editor.ts";
import { readAncestors } from "./ancestors.ts";
import { checkProperty } from "./checks.ts";
import { Contents } from "./contents.ts";
import { doubting } from "./doubt.ts";
import { Draft, modeOf } from "./draft.ts";
import { OnePassEditor } from "./editor.ts";
import type { Layout } from "./layout.ts";
import type { Totals } from "./read-back.ts";
import { recordContents, withStoredContents } from "./rep-cache.ts";
import { RevisionFile } from "./revision-file.ts";
import type { TextTable } from "./text-table.ts";

const MANY_NODES = 50_000;

export interface OnePassCommit {
  readonly layout: Layout;
  readonly head: number;
  /** The existing directory that is the editor's root, from the root of the repository. */
  readonly base: Path;
  readonly properties: Properties;
  readonly author: Bytes;
  readonly report: Report;
}

/** Returns the texts that are new to the repository, and what the revision adds. */
function write(
  draft: Draft,
  { layout, head, base }: OnePassCommit,
  describe: (editor: Editor) => void,
): [TextTable, Totals] {
  const ancestors = doubting(() => readAncestors(layout, head, base));
  return draft.writeRevision((opened) =>
    withStoredContents(layout.db, head, (findStored) => {
      const file = new RevisionFile(opened);
      const contents = new Contents(file, head + 1, findStored);
      const scratch = draft.scratchFile();
      try {
        const editor = new OnePassEditor(file, contents, head + 1, ancestors, scratch);
        describe(editor);
        doubting(() => editor.finish());
        return [contents.newTexts, editor.totals];
      } finally {
        scratch.close();
      }
    }),
  );
}

/** The revision stands without this, so a failure is only described. */
function tryToRecord({ db }: Layout, texts: TextTable): Bytes | undefined {
  try {
    recordContents(db, modeOf(`${db}/current`), texts.sorted());
    return undefined;
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    return `later copies of its files will take space again (${error.message})`;
  }
}

/** Like `commitEdit`. If it throws a `Doubt`, the repository is as it was. */
export function commitInOnePass(
  commit: OnePassCommit,
  describe: (editor: Editor) => void,
): CommitResult {
  const { layout, author } = commit;
  const revision = commit.head + 1;
  const properties = new Map(commit.properties).set("svn:author", author);
  for (const [name, value] of properties) checkProperty(name, value);
  return Draft.use(layout, revision, (draft) => {
    const [texts, totals] = write(draft, commit, describe);
    // The journal of a large commit is garbage by now, and the read-back needs the room.
    if (totals.nodes > MANY_NODES) collectGarbage();
    const date = new Date().toISOString().replace("Z", "000Z");
    doubting(() => draft.verify(properties.set("svn:date", date), totals, commit.report));
    draft.publish();
    return { revision, date, author, hookFailure: tryToRecord(layout, texts) };
  });
}
