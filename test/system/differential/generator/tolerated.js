// The differences that random scripts meet besides those of ../differences.js. Each names its row
// in docs/migrating.md, and is tried `on` the commands of that name; a probe of the state counts as
// the command before it, if the rule says `after`.
//
// `hide` takes the difference out of both transcripts, and the rest is still compared.
// `output` says that the output cannot be compared; the exit code, tree and repository still are.
// `when` says that the programs did different things, so that nothing of this line can be compared.
import { posix } from "node:path";
import { sortUnpromised } from "../observations.js";
import { parseLine } from "./command-line.js";
import { PROBE } from "./script.js";

const STATUS_LINE = /^(?:.\[1;\d+m)?(\S{4}|\S{6}) +(\S+) {2}(.*?)(?:.\[0;0m)?\n/gm;

const cut =
  (from, to = "") =>
  (text) =>
    text.replace(from, to);
const isWithin = (path, top) => top === "" || `${path}/`.startsWith(`${top}/`);
const linesOf = (text) => text.split("\n");
const onlyIn = (text, other) => linesOf(text).filter((line) => !linesOf(other).includes(line));
/** The paths of the status lines whose letters match. */
const pathsIn = (text, letters) =>
  Array.from(text.matchAll(STATUS_LINE)).flatMap(([, shown, , path]) =>
    letters.test(shown) ? [path] : [],
  );
const withoutOutput = cut(/^(?!exit |tree |r\d+ [^|]).*\n/gm);
const weShowLess = ({ theirs, ours }) => onlyIn(ours, theirs).length === 0;
const hasFilter = ({ has }) => has(/^-(f|ofilter)/);
const follows = (names) => (facts) =>
  facts.earlier.some((line) => names.split(" ").some((name) => line.endsWith(`# fsvs ${name}`)));
/** Like `cut`, for the command lines that pass `test`. */
const cutIf = (test, from, to) => (text, facts) => (test(facts) ? cut(from, to)(text) : text);
const refuses =
  (cause) =>
  ({ old, now }) =>
    old.status === 2 && now.status !== 2 && cause.test(old.stderr);
const weRefuse =
  (cause) =>
  ({ old, now }) =>
    old.status !== 2 && now.status === 2 && cause.test(now.stderr);

/** Whether a commit came after that of the other working copy, with no update between them. */
function committedOverOthers({ earlier }) {
  const third = earlier.findIndex((line) => line.endsWith("-m third"));
  return third >= 0 && earlier.slice(third).some((line) => line.endsWith("# fsvs commit"));
}

const isOverlay = ({ earlier }) => earlier.some((line) => line.endsWith("-m lower"));
const hasLoadedUrls = ({ earlier }) => earlier.some((line) => / load\b.* # fsvs urls$/.test(line));

/** Whether FSVS 1.2 has kept a local file as NAME.mine that equals the NAME.rREV it brought. */
const hasNeedlessConflict = ({ theirs }) =>
  /^tree (.*)\.mine .* (".*")\n(?:.*\n)?tree \1\.r\d+ .* \2$/m.test(theirs);

const hasReplacedEntries = ({ look }) => /^R/m.test(look("status"));

export const TOLERATED = [
  { row: "Crashes", when: ({ old }) => old.status > 128 || old.stdout.includes("INTERNAL BUG") },
  {
    row: "More commands work",
    when: refuses(
      /Only a single revision|Only a working copy root|realpath\(|Cannot query entry|The entry .* (cannot be|was not) found|Working copy path .* does not exist|The position \d|log__work: .*not found/,
    ),
  },
  { row: "URLs below the root", on: "urls", when: refuses(/No URLs defined/) },
  { row: "Output before an error", output: ({ old, now }) => old.status === 2 && now.status === 2 },
  {
    row: "Root metadata",
    on: "info",
    hide: (text) =>
      text.replace(/(^ {3}.*\n)+/gm, (block) =>
        block.includes("Conf-Path")
          ? block.replace(/^ {3}(Status|Flags|MTime|Mode):.*\n/gm, "")
          : block,
      ),
  },
  {
    row: "Root metadata",
    after: "too",
    hide: (text, { resolve, isProbe }) =>
      text.replace(STATUS_LINE, (line, letters, size, path) => {
        if (size !== "dir" || (isProbe ? path !== "." : resolve(path) !== "")) return line;
        return letters.includes("C") ? `..C. ${path}\n` : "";
      }),
  },
  { row: "Root metadata", on: "checkout export", hide: cut(/^(?!tree ).*(?<!\S)\. {2}\S+\n/gm) },
  {
    row: "Directories in info",
    on: "info",
    hide: (text) =>
      text.replace(
        /^(?!exit )(.+\n)?( {3}Type: +\tdirectory\n(?: {3}.*\n)+)/gm,
        (_, line = "", block) =>
          (block.includes("Conf-Path") ? "" : line.replace(/^(\S+)[C.][?.] /, "$1.. ")) +
          block.replace(/^ {3}(Status|Flags):.*\n/gm, ""),
      ),
  },
  {
    row: "Checksum in info",
    on: "info",
    hide: cut(/(Status:\t.*(?:changed|removed).*\n(?: {3}.*\n)*?) {3}Repos-MD5:.*\n/g, "$1"),
  },
  {
    row: "Revisions after an update",
    on: "info revert diff",
    hide: (text, { earlier }) =>
      earlier.some((line) => /fsvs (update|sync-repos)\b/.test(line))
        ? text.replace(/(Revision:\t|Reverting to revision |\tRev\. |\.r(?=\d+ ))\d+/g, "$1")
        : text,
  },
  { row: "Revert of a directory", on: "revert", hide: cut(/(?<=^Reverting to revision )\d+/m) },
  {
    row: "Group statistics",
    on: "status groups",
    hide: (text, { args, here, has }) =>
      args.length > 0 || here !== "" || has(/^-(N|f|ofilter)/)
        ? text.replace(/^\d+\t\d+\t/gm, "")
        : text,
  },
  { row: "Replaced entries as new", on: "groups copyfrom-detect", output: hasReplacedEntries },
  { row: "Mixed verbosity", output: ({ has }) => has(/^-overbose/) && has(/^-[qv]$/) },
  {
    row: "Directory lines",
    on: "commit",
    hide: (text, { paths, here, resolve }) =>
      text.replace(STATUS_LINE, (line, _, size, path) =>
        size === "dir" && (paths[0] ?? here).startsWith(`${resolve(path)}/`) ? "" : line,
      ),
  },
  { row: "Log paths", on: "log", hide: cut(/(?<=^ {2}.*)\//gm) },
  { row: "Slashes in prop-list", on: "prop-list", hide: cut(/\/(?= has no|:$)|^\.(?= has no)/gm) },
  {
    row: "Sorted directory times",
    on: "status",
    hide: cutIf(
      ({ has }) => has(/^-odir_sort=(yes|true)/) && has(/^-odir_exclude_mtime=(yes|true)/),
      /^\.[mt]\.+ +dir .*\n/gm,
    ),
  },
  { row: "Unknown commit_to", on: "commit", when: weRefuse(/no URL with the name/) },
  { row: "Verbose update", on: "update remote-status", hide: cut(/^\.{6} .*\n/gm) },
  {
    row: "Verbose update",
    on: "update remote-status",
    // Without the status letters, an unchanged entry looks like any other.
    output: (facts) => facts.has(/^-overbose=none/) && weShowLess(facts),
  },
  {
    row: "Times in whole seconds",
    hide: (text, { has }) =>
      has(/^-(N|f|ofilter|ochange_check)/) ? text.replace(/(?<=^\S+)\?(?= )/gm, ".") : text,
  },
  {
    row: "Verbose diff",
    on: "diff",
    hide: (text, { has }) =>
      has(/^-v/)
        ? text
            .replace(/^Only in local filesystem: .*\n/gm, "")
            .replace(/^diff -u .*\n([ +-](Mode|MTime|Owner|Group): .*\n)+/gm, (block) =>
              /(^|[ /])(d|e|x|y|n|\.+)\/?\.(local|r\d+)\n/.test(block) ? "" : block,
            )
        : text,
  },
  {
    row: "Ignored entries as copies",
    on: "copyfrom-detect",
    output: ({ theirs, ours, look }) =>
      look("ignore", "dump") !== "" &&
      onlyIn(ours, theirs).every((line) => /relations? found\.$|dirlist=/.test(line)),
  },
  {
    row: "Local changes in update",
    on: "update",
    when: ({ old, theirs, ours }) =>
      old.stderr.includes("Cannot chmod") ||
      /^tree .*\.mine 40/m.test(theirs) ||
      (/^tree .*\.r\d+ /m.test(ours) && !/^tree .*\.(mine|r\d+) /m.test(theirs)),
  },
  {
    row: "Filtered verbose status",
    on: "status",
    hide: (text, { has }) => (has(/^-(f|ofilter)/) ? text.replace(/^\.{6} +dir .*\n/gm, "") : text),
  },
  {
    row: "Only changed metadata",
    on: "commit",
    when: ({ theirs, ours, earlier }) =>
      earlier.some((line) => line.endsWith("-m third")) &&
      onlyIn(ours, theirs).length === 0 &&
      onlyIn(theirs, ours).every((line) => / svn:(unix-mode|text-time)=/.test(line)),
  },
  { row: "Directory lines", on: "commit", hide: cut(/^\.{6} +dir .*\n/gm) },
  {
    row: "Quiet stop_change",
    on: "status",
    when: ({ old, now }) => old.status === 0 && now.status === 1 && old.stdout !== "",
  },
  {
    row: "Directory properties",
    on: "commit",
    after: "only",
    hide: (text) => text.replace(/^\.P\.\. +dir .*\n/gm, "").replace(/^\.P(?=\S+ +dir )/gm, ".."),
  },
  {
    row: "Marks outside the paths",
    on: "status",
    output: ({ theirs, ours, paths, here, resolve }) =>
      onlyIn(ours, theirs).length === 0 &&
      onlyIn(theirs, ours).length > 0 &&
      onlyIn(theirs, ours).every((line) => {
        const [, path] = /^[nd]\S+ +\S+ {2}(.*)$/.exec(line) ?? [];
        const tops = paths.length > 0 ? paths : [here];
        return path !== undefined && !tops.some((top) => isWithin(resolve(path), top));
      }),
  },
  { row: "Filtered commits", on: "commit", after: "too", when: hasFilter },
  { row: "Diff with a revision", on: "diff", output: ({ has }) => has(/^-r[^:]*$/) },
  {
    row: "Revert to a revision",
    on: "revert",
    when: ({ has, old, paths, resolve }) =>
      has(/^-r/) &&
      Array.from(old.stdout.matchAll(/^\S+ +\S+ {2}(.*)$/gm)).some(
        ([, path]) => !paths.some((top) => isWithin(resolve(path), top)),
      ),
  },
  { row: "Commit before update", on: "update remote-status", when: committedOverOthers },
  {
    row: "Deleting what others changed",
    on: "commit",
    when: weRefuse(/changed in the repository/),
  },
  {
    row: "Adding twice",
    on: "add",
    after: "only",
    when: ({ theirs, ours }) => onlyIn(theirs, ours).some((line) => line.startsWith("n")),
  },
  {
    row: "Edits before an update",
    on: "update",
    after: "only",
    hide: cut(/^(\.m)C(\. +\d+ )/gm, "$1.$2"),
  },
  {
    row: "Current sizes",
    on: "resolved",
    hide: cut(/^(?:(R\S+) +\S+|(\S+[Cx][.+]) +\d+) {2}/gm, "$1$2 SIZE  "),
  },
  {
    row: "Sizes in sync-repos",
    on: "sync-repos",
    hide: cut(/^\.\S+ +\S+ {2}(\$BOX\/wc|\$WCTOP)\n/gm),
  },
  {
    row: "Paths from variables",
    on: "checkout sync-repos",
    output: ({ has }) => has(/^-opath=.*environment/),
  },
  { row: "Device in info", on: "info", hide: cutIf(follows("sync-repos"), /^ {3}Dev:.*\n/gm) },
  {
    row: "Revert of a copy",
    on: "revert",
    hide: cutIf(({ old }) => old.stdout.includes("revision HEAD:"), /^Reverting to .*\n/gm),
  },
  { row: "Deleting svn: properties", on: "prop-del", when: refuses(/reserved property name/) },
  {
    row: "Properties of ignored files",
    on: "prop-set",
    after: "only",
    hide: (text, { paths, old, look }) =>
      look("ignore", "dump") !== "" && !old.stdout.includes(`  ${paths[2]}\n`)
        ? text.replace(RegExp(`^nP.* {2}${paths[2]}\n`, "m"), "")
        : text,
  },
  { row: "Unversioning the root", on: "unversion", when: weRefuse(/the root of a working copy/) },
  {
    row: "Loading URLs",
    on: "urls info",
    hide: cutIf(hasLoadedUrls, /(?<=current revision: |Conf-Path.*\n.*\t|^\w+ \d+ \w+ )\d+/gm),
  },
  { row: "Loading URLs", on: "update remote-status", when: hasLoadedUrls },
  {
    row: "Revert of a replaced file",
    on: "revert",
    when: refuses(/Is a directory|Cannot create directory/),
  },
  { row: "Same change on both sides", on: "update", when: hasNeedlessConflict },
  {
    row: "Time after a conflict",
    on: "update",
    hide: (text, { theirs }) =>
      text.replace(/^(tree (.*) 40\d+ \S+) \S+/gm, (line, start, path) =>
        RegExp(`^tree ${path}/[^/]*\\.r\\d+ `, "m").test(theirs) ? start : line,
      ),
  },
  { row: "Empty directories as copies", on: "copyfrom-detect", hide: cut(/,dirlist=0\.0%/g) },
  {
    row: "Copies as sources",
    on: "copyfrom-detect",
    hide: (text, { look, resolve }) => {
      const copies = look("copy", "dump").match(/(?<=^\w+:\/\/.*\n).+/gm) ?? [];
      const isCopy = (path) => copies.some((top) => isWithin(resolve(path), top.replace("./", "")));
      return text.replace(/^ {2}[^:]+:(.*)\n/gm, (line, path) => (isCopy(path) ? "" : line));
    },
  },
  {
    row: "Root of an overlay",
    on: "info",
    hide: cutIf(isOverlay, /^ {3}URL:.*\/(trunk|base)\n/gm),
  },
  {
    row: "Root of an overlay",
    on: "log",
    output: (facts) => isOverlay(facts) && (facts.paths[0] ?? facts.here) === "",
  },
  { row: "Log of a deleted path", on: "log", when: refuses(/cannot be found|not found|realpath/) },
  {
    row: "Sync of a missing URL",
    on: "sync-repos",
    when: refuses(/Target path .* does not exist/),
  },
  {
    row: "Copy of another kind",
    on: "commit",
    when: (facts) => refuses(/delete_entry/)(facts) && /^R\S*\+ /m.test(facts.old.stdout),
  },
  { row: "Copy in the way", on: "update", when: weRefuse(/is marked as a copy/) },
  {
    row: "Marks in remote-status",
    on: "remote-status",
    output: ({ now, look, resolve }) => {
      const marked = pathsIn(look("status"), /^n|\+$/);
      return pathsIn(now.stdout, /^N/).some((path) => marked.includes(resolve(path)));
    },
  },
  {
    row: "Diff with a revision",
    on: "diff",
    output: (facts) =>
      facts.has(/^-r.*:/) && (facts.paths[0] ?? facts.here) !== "" && weShowLess(facts),
  },
  {
    row: "`update` to a revision from before a pipe was set",
    on: "update revert",
    // "grkg" is what the pipe makes of "text".
    when: ({ theirs, ours }) => /^tree \.\/d\/c .*grkg/m.test(theirs) && !ours.includes("grkg"),
  },
  {
    row: "Out-of-date directories",
    on: "commit",
    when: refuses(/The entry "\.(\/(d|d\/e|x|x\/y))?" is out-of-date/),
  },
  { row: "Revert of marks", on: "revert", when: ({ now }) => /^[nd]\S+ /m.test(now.stdout) },
  {
    row: "Revert of marks",
    on: "revert",
    after: "only",
    when: ({ theirs, ours }) => onlyIn(theirs, ours).some((line) => /^[nd]\S+ /.test(line)),
  },
  {
    row: "Diff of metadata",
    on: "diff",
    when: (facts) => refuses(/Starting the diff program/)(facts) && facts.now.stdout !== "",
  },
  {
    row: "Times above an update",
    on: "update",
    hide: (text, { old, resolve }) => {
      const written = Array.from(old.stdout.matchAll(STATUS_LINE))
        .filter(([, letters, size]) => size !== "dir" || /^[NDR]/.test(letters))
        .map(([, , , path]) => posix.dirname(resolve(path)));
      const passed = pathsIn(old.stdout, /^\./).map(resolve);
      return text.replace(/^(tree \.\/(.*) 40\d+ \S+) \S+/gm, (line, start, path) =>
        !written.includes(path) && passed.some((below) => below.startsWith(`${path}/`))
          ? start
          : line,
      );
    },
  },
  {
    row: "Unknown paths with -r",
    on: "diff revert",
    when: weRefuse(/does not exist in revision|exists neither in revision/),
  },
  {
    row: "Metadata of marked entries",
    on: "info",
    hide: (text) =>
      text.replace(
        /^[nd]\S+ .*\n( {3}.*\n)+/gm,
        cut(/^ {3}(Status|Inode|Mode|MTime|Size|Repos-MD5):.*\n/gm),
      ),
  },
  {
    row: "Verbose diff",
    on: "diff",
    hide: (text, { has, look }) =>
      text.replace(/^Only in repository: \.\/(.*)\n/gm, (line, path) =>
        has(/^-v/) && look("status").includes(`R...       dir  ${path}\n`) ? "" : line,
      ),
  },
  {
    row: "Overlay listings",
    on: "remote-status sync-repos",
    output: (facts) => isOverlay(facts) && weShowLess(facts),
  },
  {
    row: "Marks in sync-repos",
    on: "sync-repos",
    after: "only",
    when: ({ theirs, ours }) => onlyIn(ours, theirs).some((line) => /^([nd]|.P|...\+)/.test(line)),
  },
  {
    row: "Filtered commits",
    on: "log",
    output: (facts) =>
      facts.has(/^-v/) &&
      weShowLess(facts) &&
      facts.earlier.map(parseLine).some((line) => line.name === "commit" && hasFilter(line)),
  },
  {
    row: "A lower URL has a file that a higher one hides",
    on: "sync-repos",
    after: "only",
    when: (facts) =>
      isOverlay(facts) && onlyIn(facts.theirs, facts.ours).some((line) => / a$/.test(line)),
  },
  {
    row: "A file from a lower URL is committed to a higher one",
    when: (facts) => isOverlay(facts) && refuses(/open_file.* returns 160013/)(facts),
  },
  { row: "Verbose update", on: "update", hide: cut(/(?<=^\.[t.])p(?=.C. +\d)/gm, ".") },
  {
    row: "Root metadata",
    // With other columns than the usual ones, the path may stand anywhere in the line.
    hide: (text, { has, resolve }) => {
      const isRoot = (line) =>
        line
          .split(/ {2,}/)
          .some((cell) => /^(\.{1,2}(\/|$)|\$BOX)/.test(cell) && resolve(cell) === "");
      return has(/^-overbose/)
        ? text.replace(/.*\n/g, (line) => (isRoot(line.trim()) ? "" : line))
        : text;
    },
  },
  {
    row: "Local changes in update",
    on: "update",
    hide: (text, { look }) => {
      const changedHere = pathsIn(look("status"), /^\.m/);
      return text.replace(/^tree \.\/(.*) 100\d{3} /gm, (start, path) =>
        changedHere.includes(path) ? `tree ./${path} ` : start,
      );
    },
  },
  {
    row: "Metadata of marked entries",
    on: "diff",
    hide: (text, { look, resolve }) => {
      const marked = pathsIn(look("status"), /^d/);
      return text.replace(/^diff -u .*\.r\d* (.*)\.local\n([-+ @*!\\].*\n)*/gm, (block, path) =>
        marked.includes(resolve(path)) ? "" : block,
      );
    },
  },
  { row: "Loading URLs", on: "urls", after: "only", when: refuses(/No working copy data/) },
  {
    row: "Edits before an update",
    on: "update",
    after: "only",
    hide: (text, { earlier }) =>
      text.replace(/^\.m\.\. +dir {2}(.*)\n/gm, (line, path) =>
        earlier.some((edit) => RegExp(`chmod \\d+ ${path};`).test(edit)) ? "" : line,
      ),
  },
  {
    row: "Inode of a copy",
    on: "info",
    hide: (text) => text.replace(/Flags:.*copy_.*\n( {3}.*\n)+/g, cut(/^ {3}(Inode|CTime):.*\n/gm)),
  },
  { row: "Group column in revert", on: "revert", hide: cut(/(?<=\(none\) {2}) +/g) },
  {
    row: "Unversioning a copy",
    on: "unversion",
    hide: cutIf(({ old }) => /^d\S+\+ /m.test(old.stdout), /(?<=^d\S+)[.!+](?= )/gm),
  },
  {
    row: "Unversioning a copy",
    on: "unversion",
    after: "only",
    when: ({ theirs }) => /^d\S+\+ /m.test(theirs),
  },
  {
    row: "Groups of versioned entries",
    hide: cutIf(
      ({ has }) => has(/^-overbose=.*(group|all)/),
      /^(?!N)(.*?(?:^| {2}))(?:\(none\)|junk|private|take|ignore) {2,}/gm,
      "$1",
    ),
  },
  { row: "Filtered diff", on: "diff", output: (facts) => hasFilter(facts) && weShowLess(facts) },
  {
    row: "Filtered remote-status",
    on: "remote-status",
    output: (facts) => hasFilter(facts) && weShowLess(facts),
  },
  {
    row: "Overlapping arguments",
    output: ({ paths }) =>
      paths.length === 2 && (isWithin(paths[0], paths[1]) || isWithin(paths[1], paths[0])),
  },
];

/** Hiding can change the place at which a line is sorted. */
function inOrder(line, transcript) {
  const [status] = /^.*\n/.exec(transcript);
  return status + sortUnpromised(line, transcript.slice(status.length));
}

/** The rows that explain how the two transcripts of a step differ, and whether more is left. */
export function explain({ line, theirs, ours, seen: [old, now], look }, earlier) {
  const isProbe = line === PROBE;
  const command = parseLine(isProbe ? (earlier.findLast((it) => it.includes(" # ")) ?? "") : line);
  const facts = { ...command, theirs, ours, old, now, earlier, isProbe, look };
  const rows = [];
  if (now.stderr.includes("internal error") || now.status > 2) return { rows, isOpen: true, facts };
  for (const { row, on, after, hide, output, when } of TOLERATED) {
    if (facts.theirs === facts.ours) break;
    const fits = isProbe ? after !== undefined : after !== "only";
    if (!fits || (on && !on.split(" ").includes(command.name))) continue;
    if (when?.(facts)) return { rows: [...rows, row], isOpen: false, facts };
    const strip = output?.(facts) ? withoutOutput : hide;
    if (!strip) continue;
    const hidden = [facts.theirs, facts.ours].map((text) => strip(text, facts));
    if (hidden[0] === facts.theirs && hidden[1] === facts.ours) continue;
    rows.push(row);
    [facts.theirs, facts.ours] = hidden.map((text) => inOrder(line, text));
  }
  return { rows, isOpen: facts.theirs !== facts.ours, facts };
}
