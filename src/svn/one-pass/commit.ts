/**
 * Commits a new tree by writing its revision file ourselves, in one pass. libsvn would open some
 * fifty files for each entry. The format is that of FSFS 8 with physical addressing.
 */
import { FsvsError } from "../../model/errors.ts";
import type { Path } from "../../model/path.ts";
import type { Properties } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { CommitResult, Editor } from "../commit-editor.ts";
import { readAncestors } from "./ancestors.ts";
import { checkProperty } from "./checks.ts";
import { Contents } from "./contents.ts";
import { doubting } from "./doubt.ts";
import { Draft, modeOf } from "./draft.ts";
import { OnePassEditor } from "./editor.ts";
import type { Layout } from "./layout.ts";
import { type Place, recordContents, withStoredContents } from "./rep-cache.ts";
import { RevisionFile } from "./revision-file.ts";

export interface OnePassCommit {
  readonly layout: Layout;
  readonly head: number;
  /** The existing directory that is the editor's root, from the root of the repository. */
  readonly base: Path;
  readonly properties: Properties;
  readonly author: Bytes;
}

/** Returns the texts that are new to the repository. */
function write(
  draft: Draft,
  { layout, head, base }: OnePassCommit,
  describe: (editor: Editor) => void,
): ReadonlyMap<string, Place> {
  const ancestors = doubting(() => readAncestors(layout, head, base));
  return draft.writeRevision((opened) =>
    withStoredContents(layout.db, head, (findStored) => {
      const file = new RevisionFile(opened);
      const contents = new Contents(file, head + 1, findStored);
      const editor = new OnePassEditor(file, contents, head + 1, ancestors);
      describe(editor);
      doubting(() => editor.finish());
      return contents.newTexts;
    }),
  );
}

/** The revision stands without this, so a failure is only described. */
function tryToRecord({ db }: Layout, texts: ReadonlyMap<string, Place>): Bytes | undefined {
  try {
    recordContents(db, modeOf(`${db}/current`), texts);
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
    const texts = write(draft, commit, describe);
    const date = new Date().toISOString().replace("Z", "000Z");
    doubting(() => draft.verify(properties.set("svn:date", date)));
    draft.publish();
    return { revision, date, author, hookFailure: tryToRecord(layout, texts) };
  });
}
