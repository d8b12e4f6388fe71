/**
 * Tags are names for revisions. They are stored as properties of the URL's directory, so setting
 * one needs only commit access.
 */
import type { Url } from "../config/urls.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, inContext } from "../model/errors.ts";
import { ROOT } from "../model/path.ts";
import {
  applyChanges,
  type Properties,
  RevisionProperty,
  TAG_PREFIX,
} from "../model/properties.ts";
import { isTagName } from "../model/revision.ts";
import { commitEdit, type CommitResult } from "../svn/commit-editor.ts";
import { randomHex } from "../sys/process/process.ts";
import { handBackRevision } from "../working-copy/hand-back.ts";
import { urlStateAfter } from "./commit/state/record.ts";
import type { LockedWorkingCopy } from "../working-copy/locked-working-copy.ts";

interface TagRequest {
  readonly url: Url;
  readonly name: Bytes;
  /** Null removes the tag. */
  readonly revision: number | null;
  /** Whether a tag that names another revision may be moved. */
  readonly force: boolean;
  /** The properties of the revision that records the tag. */
  readonly properties: Properties;
}

export function checkTagName(name: Bytes): void {
  if (isTagName(name)) return;
  throw new FsvsError(
    `"${name}" cannot name a tag`,
    'use up to 200 ASCII letters, digits, "_", "." and "-"; ' +
      'not a number or HEAD, and no "." or "-" first',
  );
}

/**
 * Records the tag's commit in the state, so that our own tag does not make the
 * working copy out of date.
 */
function recordTag(
  wc: LockedWorkingCopy,
  request: TagRequest,
  result: CommitResult,
  id: string,
): void {
  const { url, name, revision } = request;
  if (wc.urlState(url).current === 0) return;
  const state = urlStateAfter(wc, url, result, { id, deleted: [], replaced: [], directories: [] });
  const { root } = wc.entries;
  const tag = new Map([[TAG_PREFIX + name, revision === null ? null : String(revision)]]);
  const tagged = { ...root, properties: applyChanges(root.properties, tag) };
  wc.save(new Map(root.url === url.id ? [[ROOT, tagged]] : []), {
    urls: new Map(wc.state.urls).set(url.id, state),
  });
}

/** Returns the revision that records the change; undefined if the tag is already as wanted. */
export function changeTag(wc: LockedWorkingCopy, request: TagRequest): CommitResult | undefined {
  const { url, name, revision, force, properties } = request;
  const repository = wc.remotes.repository(url.id);
  const head = repository.prepareCommit();
  repository.require(ROOT, revision ?? head);
  const old = repository.tags(head).get(name);
  if (old === revision) return undefined;
  if (revision === null && old === undefined)
    throw new FsvsError(`${url.url} has no tag "${name}"`, '"fsvs tag" lists the tags');
  if (revision !== null && old !== undefined && !force)
    throw new FsvsError(`the tag "${name}" already names revision ${old}`, "move it with --force");

  const id = randomHex(16);
  // With `head` as the base, the server refuses if someone else has taken the name meanwhile.
  const result = inContext(`cannot store the tag "${name}" in ${url.url}`, () =>
    commitEdit(
      repository.session,
      new Map(properties).set(RevisionProperty.commitId, id),
      head,
      (editor) =>
        editor.setProperty(TAG_PREFIX + name, revision === null ? null : String(revision)),
    ),
  );
  handBackRevision(url.url, result.revision);
  recordTag(wc, request, result, id);
  return result;
}
