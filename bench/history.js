// The row that reads a long history: 1,000 revisions of a tree like /etc.
import * as fs from "node:fs";
import { FSVS } from "../test/fixtures/sandbox.js";
import { compare, run, sh, verdict } from "./measure.js";
import { kept } from "./trees.js";

const [REVISIONS, DIRECTORIES, FILES] = [1000, 150, 1500];
/** Every revision changes this file, which is the worst case for blame. */
const BUSY = "ssh/sshd_config";

function properties(values) {
  const pairs = Object.entries(values).map(
    ([name, value]) => `K ${name.length}\n${name}\nV ${value.length}\n${value}\n`,
  );
  return `${pairs.join("")}PROPS-END\n`;
}

/** A record of a dump file, as `svnadmin load` reads it. */
function record(headers, values, text) {
  const block = properties(values);
  const lines = [
    ...headers,
    `Prop-content-length: ${block.length}`,
    ...(text === undefined ? [] : [`Text-content-length: ${text.length}`]),
    `Content-length: ${block.length + (text?.length ?? 0)}`,
  ];
  return `${lines.join("\n")}\n\n${block}${text ?? ""}\n\n`;
}

const dateOf = (revision) =>
  new Date(Date.UTC(2023, 0, revision)).toISOString().replace("Z", "000Z");

function node(path, action, revision, lines) {
  const headers = [
    `Node-path: trunk${path && "/"}${path}`,
    `Node-kind: ${lines ? "file" : "dir"}`,
    `Node-action: ${action}`,
  ];
  const metadata = {
    "svn:unix-mode": lines ? "0644" : "0755",
    "svn:owner": `${process.getuid()} `,
    "svn:group": `${process.getgid()} `,
    "svn:text-time": dateOf(revision),
  };
  return record(headers, metadata, lines?.join(""));
}

/** Each revision after the first changes a line of the busy file, and one of two other files. */
function* dump() {
  const settings = (count) =>
    Array.from({ length: count }, (_, at) => `Setting${at} keeps its usual value for now\n`);
  const directories = ["ssh", ...Array.from({ length: DIRECTORIES - 1 }, (_, at) => `part-${at}`)];
  const files = new Map([[BUSY, settings(130)]]);
  for (let at = 1; at < FILES; at++)
    files.set(`${directories[at % DIRECTORIES]}/file-${at}.conf`, settings(10 + (at % 90)));
  const names = [...files.keys()];

  yield "SVN-fs-dump-format-version: 2\n\n";
  for (let revision = 1; revision <= REVISIONS; revision++) {
    const about = { "svn:log": `Change ${revision}`, "svn:author": "root" };
    yield record([`Revision-number: ${revision}`], { ...about, "svn:date": dateOf(revision) });
    if (revision === 1) {
      for (const path of ["", ...directories]) yield node(path, "add", revision);
      for (const [path, lines] of files) yield node(path, "add", revision, lines);
      continue;
    }
    const others = [37, 101].map((step) => names[1 + ((revision * step) % (FILES - 1))]);
    for (const path of new Set([BUSY, ...others])) {
      const lines = files.get(path);
      const isSought = path === BUSY && revision % 100 === 0;
      lines[isSought ? 0 : 1 + ((revision * 7) % (lines.length - 1))] = isSought
        ? `PermitRootLogin ${revision % 200 ? "yes" : "no"}\n`
        : `Setting changed in revision ${revision}\n`;
      yield node(path, "change", revision, lines);
    }
  }
}

function command(home, ...words) {
  const env = { FSVS_WAA: `${home}/waa`, FSVS_CONF: `${home}/conf` };
  return { argv: [FSVS, ...words], cwd: `${home}/etc`, env };
}

const longHistory = () =>
  kept(`history-${REVISIONS}`, (home) => {
    fs.writeFileSync(`${home}/dump`, [...dump()].join(""));
    sh(home, "mkdir waa conf etc; svnadmin create repository");
    sh(home, "svnadmin load -q --no-flush-to-disk repository < dump; rm dump");
    run(command(home, "checkout", "-q", `file://${home}/repository/trunk`));
  });

export const HISTORY_ROWS = {
  history() {
    const home = longHistory();
    console.log(`  ${REVISIONS} revisions of ${FILES} files`);
    // For each: the target in seconds, what the output must hold, and the command.
    const cases = {
      show: [0.5, `+Setting changed in revision ${REVISIONS}`, "show"],
      "show HEAD~500": [0.5, "+Setting changed in revision 500", "show", "HEAD~500"],
      blame: [3, `r${REVISIONS} `, "blame", BUSY],
      "grep of all revisions": [3, "+PermitRootLogin no", "grep", "--all-revisions", "PermitRoot"],
      "the same with a PCRE": [
        3,
        "-PermitRootLogin no",
        "grep",
        "--all-revisions",
        "-i",
        "^permit",
      ],
      "grep of one revision": [undefined, "PermitRootLogin no", "grep", "PermitRoot"],
      "log -p of 100 revisions": [undefined, "+PermitRootLogin no", "log", "-p"],
    };
    for (const [name, [target, expected, ...words]] of Object.entries(cases)) {
      if (!run(command(home, ...words)).stdout.includes(expected))
        throw new Error(`the output of ${name} lacks "${expected}"`);
      const { time } = compare({ [name]: () => command(home, ...words) }, 3)[name];
      verdict(name, time / 1000, target, "s");
    }
  },
};
