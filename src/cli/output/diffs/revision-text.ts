/** What the commands that read the history print about a revision itself. */
import type { Revision } from "../../../history/log/log.ts";
import { type Changer, changersText } from "../../../model/changed-by.ts";
import { ROOT } from "../../../model/path.ts";
import { type Bytes, trim } from "../../../model/text/bytes.ts";
import { parseTime } from "../../../repo/metadata-properties.ts";
import type { JsonObject } from "../json.ts";
import type { Terminal } from "../terminal.ts";
import { shortTime, zonedTime } from "../time-text.ts";

export const localDate = ({ date }: Revision): string => shortTime(parseTime(date ?? ""));

export const zonedDate = ({ date }: Revision): string => zonedTime(parseTime(date ?? ""));

/** Such as "root", or "ann as root" after sudo. */
export const personText = ({ author = "(no author)", sudoUser }: Revision): Bytes =>
  sudoUser === undefined || sudoUser === author ? author : `${sudoUser} as ${author}`;

export const subjectOf = ({ message }: Revision): Bytes => trim(message).split("\n")[0] ?? "";

export const hostLine = ({ host, sudoUser }: Revision): Bytes | undefined =>
  host === undefined
    ? undefined
    : `Host: ${host}${sudoUser === undefined ? "" : `, sudo by ${sudoUser}`}`;

/** Such as "  (vim, by ann)", or nothing if there is no record. */
export const changersSuffix = (changers: readonly Changer[]): Bytes =>
  changers.length > 0 ? `  (${changersText(changers)})` : "";

/** For output in which a line is a record, so that a name cannot start another. */
export const oneLine = (terminal: Terminal, text: Bytes): Bytes =>
  terminal.safe(text).replaceAll("\n", "\\x0a");

/** The field `changed_by`, which is left out if there is no record. */
export const changersField = (changers: readonly Changer[] = []): JsonObject => ({
  changed_by:
    changers.length > 0
      ? changers.map(({ program = null, user = null }) => ({ program, user }))
      : undefined,
});

export function revisionFields(revision: Revision): JsonObject {
  const { number, author = null, date = null, message, host, sudoUser } = revision;
  return { revision: number, author, date, message, host, sudo_user: sudoUser };
}

/** Leaves out the root, whose metadata changes with most commits. FSVS 1.2 never shows it. */
export const shownChanges = ({ changes }: Revision): Revision["changes"] =>
  changes.filter(({ path, action }) => path !== ROOT || action !== "M");

/** What `log --json` prints. */
export function revisionObject(revision: Revision, withPaths: boolean): JsonObject {
  const paths = withPaths
    ? shownChanges(revision).map(({ path, action, copiedFrom, changers }) => ({
        path: path || ".",
        action,
        from: copiedFrom?.path,
        from_revision: copiedFrom?.revision,
        ...changersField(changers),
      }))
    : undefined;
  return { type: "revision", ...revisionFields(revision), paths };
}

export const printRevisionJson = (terminal: Terminal, revision: Revision): void =>
  terminal.json(revisionObject(revision, terminal.isVerbose));
