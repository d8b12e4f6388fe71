// Every way in which we differ from FSVS 1.2 on purpose. docs/migrating.md has a row for each name.
//
// `hide` takes a difference out of what both programs did: in the script lines that match `on`, it
// replaces `from` with `to` in one part of the result.
// `shows` is for a line of a script that ends in `# differs: NAME`. It must match what we did, and
// must not match what FSVS 1.2 did.

const command = (names) => new RegExp(`fsvs (${names})( |$)`);
const COMMIT = command("ci|commit|checkin");
const ROOT = String.raw`dir  (?:\.|\.\.|\$BOX/\w+)`;

export const DIFFERENCES = {
  "Root metadata": {
    hide: [
      { part: "repository", from: /^r\d+ (trunk|base|local|a\/b\/c) (was )?svn:.*\n/gm },
      { part: "tree", from: /^tree \. .*\n/ },
      { from: new RegExp(String.raw`^\.(m|t\.\.|\.\.\.)(?=[C.][?.] +${ROOT}$)`, "gm"), to: ".." },
      { from: new RegExp(String.raw`^\.{3}[.?] +${ROOT}\n`, "gm") },
    ],
  },
  "Revision properties": {
    hide: [
      { part: "repository", from: /^r\d+ \(revision\) fsvs:.*\n/gm },
      { on: command("log"), from: /Host: .*\n/g },
    ],
  },
  "Link times": { hide: [{ part: "tree", from: /^(tree .* 120777 \S+) \S+/gm, to: "$1" }] },
  "Executable files": { hide: [{ part: "tree", from: /(?<=^tree \.\/script )100[67]00/gm }] },
  "Current sizes": {
    hide: [COMMIT, command("info|rs|remote-status|up -o conflict=local")].map((on) => ({
      on,
      from: /^(?:(R\S+) +\S+|(\S+[Cx][.+]|d\S+) +\d+) {2}/gm,
      to: "$1$2 SIZE  ",
    })),
  },
  "Sizes in sync-repos": {
    hide: [
      { on: command("sync|sync-repos"), from: /^(N\S+) +\S+ {2}/gm, to: "$1 SIZE  " },
      { on: command("sync|sync-repos"), from: /^\.\S+ +\S+ {2}\.\n/gm },
    ],
  },
  "Replaced entries": {
    hide: [
      { on: command("rs|remote-status"), from: /^D\.{3} +\S+ {2}(.*)\n(?=[^]*^R.* {2}\1$)/gm },
    ],
  },
  "Directory lines": {
    hide: [
      { on: command("up|update|revert|undo"), from: /^\.\S+ +dir {2}.*\n/gm },
      { on: command("rs|remote-status"), from: /^\.\.C\. +dir {2}\.\n/gm },
      { on: COMMIT, from: /\?(?= +dir {2})/g, to: "." },
    ],
  },
  "Directory size": {
    hide: [
      { on: command("info"), from: /(\tdirectory\n(?: {3}.*\n)*? {3}Size: +\t)\d+/g, to: "$1" },
    ],
  },
  "Copy revision": { hide: [{ on: command("info"), from: /(?<=Copyfrom:\trev\. )\d+/g }] },
  "Side files": { hide: [{ part: "tree", from: /^(tree \S+\.r\d+ \S+ \S+) \S+/gm, to: "$1" }] },
  "Child variables": { hide: [{ on: command("diff"), from: /^FSVS_TARGET_REVISION=.*\n/gm }] },
  "Usage errors": { shows: /^exit 2/ },
  "More is accepted": { shows: /^exit 0/ },
  "New entries": { shows: /^N\.\.\. .*(dropped|x~)$/m },
  "Replaced directories": { shows: /^D\.\.\. .*to-file\/in$/m },
  "Quiet stop_change": { hide: [{ on: /stop_change=yes/, from: /^(?:[nd]|\.P|\.{3}\+).*\n/gm }] },
  "Filtered commits": { shows: /^(?![^]*trunk\/edited delete)[^]*trunk\/fresh add/ },
  "Filtered remote-status": { shows: /^exit 0\n(N.*\n)+Remote-status/ },
  "Verbose update": { shows: /^(?![^]*^\.{6} )[^]*^\.t\.\.C\./m },
  "Overlay listings": { shows: /^(?![^]* both\n[^]* both\n)[^]* both\n/ },
  "Log of one URL": { shows: /^(?![^]* {2}layout\n)[^]* {2}(base|local)\n/ },
  "Silent export": { shows: /^exit 0\ntree/ },
  "Failed export": { shows: /^exit 2\n$/ },
  "Directory properties": { shows: /^exit 0\n$/ },
  "Log paths": { shows: /^ {2}d\/b$/m },
  "Diff with a revision": { shows: /^exit 0\ndiff -u grown\.r2 (?![^]*d\/b)/ },
  "Revert of a directory": { shows: /^Reverting to revision 2:/m },
  "Revert of marks": { shows: /^n\.\.\. .*\nd\.\.\. |^d\.\.\. .*\nn\.\.\. /m },
  "Revert to a revision": { shows: /^(?![^]*\.mC\. .*grown\n)[^]*^\.mC\. .* b$/m },
  "Adding twice": { shows: /^committed revision/m },
  "Several properties": { shows: /^exit 0\n1\n1\n$/ },
  "Checked-out properties": { shows: /colour=blue/ },
  "Only changed metadata": { shows: /^(?![^]*svn:owner)[^]*svn:unix-mode="0640"/ },
  "Undefined groups": { shows: /^exit 2/ },
  "Similar files": { shows: /manber/ },
  FIFOs: { shows: /pipe$/m },
};

export function withoutDifferences(line, seen) {
  const result = { ...seen };
  const rules = Object.values(DIFFERENCES).flatMap(({ hide = [] }) => hide);
  for (const { on = /^/, part = "stdout", from, to = "" } of rules)
    if (on.test(line)) result[part] = result[part].replace(from, to);
  return result;
}
