/** What to tell someone who types a command of git, Subversion or SaVeS that fsvs does not have. */
import type { Bytes } from "../../model/text/bytes.ts";

const REMOVE =
  'delete the file with rm, and "fsvs save" records that; ' +
  '"fsvs unversion PATH" keeps it on disk';
const FETCH = '"fsvs update" fetches and applies; "fsvs remote-status" shows what it would bring';
const NO_BRANCHES =
  'fsvs has no branches; "fsvs tag NAME" names a state, and "fsvs rollback -r NAME" returns to it';

const HINTS: ReadonlyMap<Bytes, Bytes> = new Map([
  [
    "restore",
    '"fsvs revert PATH" undoes local changes, and "fsvs revert -r REV PATH" brings back an old version',
  ],
  [
    "reset",
    '"fsvs revert -R DIR" undoes local changes, and "fsvs rollback -r REV DIR" goes back to a revision',
  ],
  [
    "push",
    '"fsvs save" and "fsvs commit" store in the repository at once; "fsvs mirror" keeps a copy elsewhere',
  ],
  ["pull", FETCH],
  ["fetch", FETCH],
  ["clone", '"fsvs checkout DIR URL" makes a working copy, and "fsvs export URL" a plain tree'],
  ["rm", REMOVE],
  ["remove", REMOVE],
  ["delete", REMOVE],
  [
    "merge",
    '"fsvs join DIR" takes an inner working copy into the outer one; ' +
      '"fsvs update" merges what others have committed',
  ],
  ["branch", NO_BRANCHES],
  ["switch", NO_BRANCHES],
  ["stash", '"fsvs revert -R DIR" sets changes aside, and "fsvs trash restore" brings them back'],
  ["ls", '"fsvs list" prints the versioned entries'],
  ["ls-files", '"fsvs list" prints the versioned entries'],
  ["annotate", '"fsvs blame FILE" shows who changed each line'],
  ["fsck", '"fsvs verify" checks the history, and that it can be restored'],
  ["gc", '"fsvs prune" drops old revisions'],
]);

export const hintForForeignWord = (word: Bytes): Bytes | undefined => HINTS.get(word);
