/** The history as one HTML page, with no scripts and no outside resources. */
import type { Version } from "../../../history/diff/comparison.ts";
import type { LineDiff } from "../../../history/diff/line-diff.ts";
import type { Revision } from "../../../history/log/log.ts";
import { MAX_DIFFS, type PublicChange } from "../../../history/log/public-changes.ts";
import { type Bytes, hexByte, trim, UTF8_SEQUENCE } from "../../../model/text/bytes.ts";
import { counted } from "../../../model/text/counted.ts";
import { Change } from "../../../model/change.ts";
import { escapeControls } from "../../../model/text/escape.ts";
import { octalMode } from "../../../model/metadata.ts";
import { dotted } from "../../../model/path.ts";
import { Property } from "../../../model/properties.ts";
import type { Accounts } from "../../../sys/process/accounts.ts";

const MAX_ENTRIES = 2000;
/** With more diffs than this, a revision starts with them folded. */
const MAX_OPEN = 10;

const STYLE = `
:root { color-scheme: light dark; --line: #8884; --faint: #8881; --dim: #777; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 64rem; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: anywhere; }
h1 { font-size: 1.4rem; margin-bottom: 0; }
h2 { font-size: 1rem; margin: 0; }
h2 a { color: inherit; }
h2 span, .note, .hunk { color: var(--dim); font-weight: normal; }
section { border-top: 1px solid var(--line); margin-top: 1.25rem; padding-top: 1rem; }
.message { white-space: pre-wrap; margin: .3rem 0 .6rem; }
.entry { padding: .15rem 0 .15rem 1.1rem; }
summary { cursor: pointer; padding: .15rem 0; }
code, pre { font: 13px/1.4 ui-monospace, monospace; }
pre { margin: .2rem 0 .6rem; border: 1px solid var(--line); white-space: pre-wrap; }
pre > * { display: block; padding: 0 .5rem; text-decoration: none; }
ins { background: #2a42; }
del { background: #e332; }
.hunk { background: var(--faint); }
`;

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };

/** Escapes any bytes so that a browser shows them as text. */
function html(text: Bytes): Bytes {
  return escapeControls(text, "\n\t")
    .replace(
      new RegExp(`(${UTF8_SEQUENCE})|[\\x80-\\xff]`, "g"),
      (found, sequence?: string) => sequence ?? `\\x${hexByte(found)}`,
    )
    .replace(/[&<>"']/g, (found) => ENTITIES[found] ?? `&#${found.charCodeAt(0)};`);
}

/** Tells the reader of a filtered page that it is not the whole history. */
const choiceHtml = (revisions: number, flags: readonly Bytes[]): Bytes =>
  flags.length === 0
    ? ""
    : `<br>${counted(revisions, "revision")}, chosen with <code>${html(flags.join(" "))}</code>`;

export const pageStart = (
  title: Bytes,
  url: Bytes,
  revisions: number,
  flags: readonly Bytes[],
): Bytes => `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>History of ${html(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<h1>History of ${html(title)}</h1>
<p class="note">${html(url.replace(/(:\/\/[^/:@]*):[^/@]*@/, "$1@"))}${choiceHtml(revisions, flags)}</p>
`;

export const PAGE_END = "</body>\n</html>\n";

function notesOf({ before, after, changes, diff }: PublicChange, accounts: Accounts): Bytes[] {
  const fields: Record<string, (version: Version) => Bytes | number | undefined> = {
    type: ({ kind }) => kind,
    mode: ({ metadata }) => octalMode(metadata.mode),
    owner: ({ metadata }) => accounts.users.nameOf(metadata.uid) ?? metadata.uid,
    group: ({ metadata }) => accounts.groups.nameOf(metadata.gid) ?? metadata.gid,
    "exit code": ({ properties }) => properties.get(Property.exitCode),
  };
  const notes = Object.entries(fields).flatMap(([label, read]) => {
    if (!before || !after || read(before) === read(after)) return [];
    return `${label} ${read(before) ?? "none"} \xe2\x86\x92 ${read(after) ?? "none"}`;
  });
  const reasons = {
    private: "content left out: not world-readable",
    binary: "binary",
    "too many": `only the first ${MAX_DIFFS} diffs of a revision are shown`,
  };
  return [
    ...(before ? [] : ["added"]),
    ...(before && !after ? ["deleted"] : []),
    ...notes,
    ...(changes & Change.xattrs ? ["extended attributes"] : []),
    ...(changes & Change.properties ? ["properties"] : []),
    ...(changes & Change.hardlink ? ["hard link"] : []),
    ...(changes === Change.mtime ? ["time"] : []),
    ...(typeof diff === "string" ? [reasons[diff]] : []),
    ...(typeof diff === "object" ? [`+${diff.added} -${diff.removed}`] : []),
  ];
}

function diffHtml({ lines, isComplete }: LineDiff): Bytes {
  const rows = lines.map((line) => {
    const text = html(line);
    if (line.startsWith("+")) return `<ins>${text}</ins>`;
    if (line.startsWith("-")) return `<del>${text}</del>`;
    return `<span${line.startsWith(" ") ? "" : ' class="hunk"'}>${text}</span>`;
  });
  const rest = isComplete ? "" : '<span class="hunk">This diff is cut short.</span>';
  return `<pre>${rows.join("")}${rest}</pre>`;
}

/** `changes` is undefined for a revision from before a split or a join. */
export function revisionHtml(
  revision: Revision,
  changes: readonly PublicChange[] | undefined,
  accounts: Accounts,
): Bytes {
  const { number, author = "(no author)", date = "(no date)", host, sudoUser } = revision;
  const who = author + (sudoUser ? ` (sudo by ${sudoUser})` : "") + (host ? ` on ${host}` : "");
  const when = date.replace(/T(\d\d:\d\d:\d\d)\.\d+Z$/, " $1 UTC");
  const sources = new Map(revision.changes.map(({ path, copiedFrom }) => [path, copiedFrom]));
  // A directory's time changes with its entries, which are listed anyway.
  const listed = (changes ?? []).filter(
    (change) => change.after?.kind !== "directory" || change.changes !== Change.mtime,
  );
  const open = listed.filter(({ diff }) => typeof diff === "object").length <= MAX_OPEN;
  const rows = listed.slice(0, MAX_ENTRIES).map((change) => {
    const { path, diff } = change;
    const source = sources.get(path);
    const notes = [...notesOf(change, accounts), ...(source ? [`copied from ${source.path}`] : [])];
    const note = `<span class="note">${html(notes.join(", "))}</span>`;
    const label = `<code>${html(dotted(path))}</code> ${note}`;
    return typeof diff === "object" && diff.lines.length > 0
      ? `<details${open ? " open" : ""}><summary>${label}</summary>${diffHtml(diff)}</details>`
      : `<div class="entry">${label}</div>`;
  });
  if (listed.length > MAX_ENTRIES)
    rows.push(`<div class="entry note">and ${listed.length - MAX_ENTRIES} more entries</div>`);
  if (!changes) {
    const command = `<code>fsvs show ${number}</code>`;
    rows.push(`<div class="entry note">Made under another URL. ${command} has the changes.</div>`);
  }
  return `<section id="r${number}">
<h2><a href="#r${number}">r${number}</a> <span>${html(`${when}, ${who}`)}</span></h2>
<p class="message">${html(trim(revision.message))}</p>
${rows.join("\n")}
</section>
`;
}
