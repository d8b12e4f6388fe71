import type { WarningName } from "./warnings.ts";

/** Says when each warning occurs. It is kept apart because only the manual page needs it. */
export const WARNING_CAUSES: Readonly<Record<WarningName, string>> = {
  "meta-mtime": "A time in the repository cannot be read; the time of the commit is used.",
  "meta-user": "An owner in the repository cannot be read; the caller is used.",
  "meta-group": "A group in the repository cannot be read; the caller's is used.",
  "meta-umask": "A mode in the repository cannot be read; 0600 or 0700 is used.",
  "no-urllist": "info is run in a working copy that has no URL.",
  "charset-invalid":
    "The caller's locale is not installed, so a new working copy takes names as UTF-8.",
  "chmod-eperm": "Setting a mode or a time is not permitted.",
  "chmod-other": "Setting a mode or a time fails for another reason.",
  "chown-eperm": "Setting an owner or a group is not permitted.",
  "chown-other": "Setting an owner or a group fails for another reason.",
  "mixed-rev-wc": "revert -r gives entries older content, but leaves their base revision.",
  "propname-reserved":
    "prop-set is given a name that starts with svn:, or one that fsvs maintains.",
  "diff-status": "The diff program exits with 2 or more.",
  "ignpat-wcbase": "An absolute pattern lies outside the working copy.",
  "restore-xattr": "An extended attribute, ACL or capability cannot be restored.",
  "restore-hardlink": "A hard link cannot be made, so the name gets a copy.",
  "restore-special":
    "A device or a FIFO cannot be created. Unless this is ignored, the exit code is 2.",
  "restore-locked":
    "An entry is immutable, or lies where it cannot be written, and stays as it is. Unless this is ignored, the exit code is 2.",
  "restore-content": "The repository has only the checksum or the metadata of a file.",
  "command-timeout": "A registered command takes too long; its last output stays.",
  "secret-in-clear":
    "A file that not everybody may read is about to go unencrypted to a server, or to a mirror on another machine. With once, it is said one time for each URL.",
  "absent-mount":
    "A filesystem that was mounted in the tree is not there now, so that part is left as it was.",
  "trash-full": "A file that is about to be overwritten or removed does not fit into the trash.",
  "mirror-behind": "A mirror lacks a revision that is more than a week old.",
  "other-url": "A change is left out of a commit because it belongs to another URL.",
};
