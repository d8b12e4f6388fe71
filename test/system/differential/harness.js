// Runs one script under FSVS 1.2 and under our program, and compares all that a user can see.
//
// Each line of a script is a bash command, run in wc/ of a fresh sandbox until a line `cd DIR`
// (from the sandbox) says otherwise. $BOX is the sandbox, $REPO its repository, and $URL the empty
// directory trunk in it. Of a line that runs fsvs, the output and exit code are compared, and the
// tree and the repository too whenever they change. Any other line is an edit and must succeed.
import * as fs from "node:fs";
import { ORIGINAL, FSVS, sandbox } from "../../fixtures/sandbox.js";
import { DIFFERENCES, withoutDifferences } from "./differences.js";
import {
  repositoryText,
  sortUnpromised,
  treeText,
  withoutChance,
  withoutGuesses,
} from "./observations.js";
import { Clock } from "./clock.js";
import { orderlyFolder } from "./inodes.js";

const PRELUDE = 'fsvs() { "$PROGRAM" "$@"; }; set -o pipefail';

export const runsFsvs = (line) => /(^|[ (])fsvs( |$)/.test(line);

const linesOf = (script) =>
  script
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"));

class Run {
  constructor(t, program) {
    const box = sandbox(t, orderlyFolder());
    const repository = box.repository();
    const env = { PROGRAM: program, BOX: box.path, REPO: repository, URL: `${repository}/trunk` };
    this.box = box.with({ env: { ...env, FSVS_AUTHOR: "tester" } });
    this.clock = new Clock();
    this.revision = 1;
    this.enter("wc");
  }

  enter(path) {
    fs.mkdirSync(`${this.box.path}/${path}`, { recursive: true });
    this.here = this.box.with({ cwd: path });
    this.top = `${this.box.path}/${path.split("/")[0]}`;
  }

  edit(line) {
    this.clock.stamping(this.top, () => this.here.sh(line));
  }

  newRevisions() {
    const last = Number(this.box.read("repository/db/current"));
    const first = this.revision + 1;
    this.revision = last;
    return last < first ? "" : repositoryText(this.box, first, last);
  }

  command(line) {
    const before = treeText(this.top);
    const { status, stdout, stderr } = this.here.run("bash", "-c", `${PRELUDE}; ${line}`);
    const after = treeText(this.top);
    const plain = (text) => withoutChance(text, this.box.path);
    const seen = {
      status,
      stdout: withoutGuesses(line, plain(stdout)),
      repository: plain(this.newRevisions()),
    };
    return { ...seen, tree: after, changedTree: after !== before, stderr };
  }
}

function transcript(line, seen, withTree) {
  const { status, stdout, tree, repository } = withoutDifferences(line, seen);
  const parts = [
    `exit ${status}\n`,
    sortUnpromised(line, stdout),
    withTree ? tree : "",
    repository,
  ];
  return parts.join("");
}

/** Yields what both programs did at each line that runs fsvs. `look` asks ours about wc/. */
export function* steps(t, script) {
  const runs = [new Run(t, ORIGINAL), new Run(t, FSVS)];
  for (const line of linesOf(script)) {
    const [, folder] = /^cd (\S+)$/.exec(line) ?? [];
    if (folder) runs.forEach((run) => run.enter(folder));
    else if (!runsFsvs(line)) runs.forEach((run) => run.edit(line));
    else {
      const seen = runs.map((run) => run.command(line));
      const withTree = seen.some(({ changedTree }) => changedTree);
      const [theirs, ours] = seen.map((one) => transcript(line, one, withTree));
      const look = (...words) => runs[1].box.with({ cwd: "wc" }).fsvs(...words).stdout;
      yield { line, theirs, ours, seen, look };
    }
  }
}

/** A line that ends in `# differs: NAME` must show the result that DIFFERENCES has for us. */
export function compare(t, script) {
  for (const { line, theirs, ours, seen } of steps(t, script)) {
    const [, name] = /# differs: (.*)$/.exec(line) ?? [];
    const stderr = seen.map((one) => one.stderr);
    if (stderr[1].includes("internal error")) t.fail(line, { stderr });
    else if (name === undefined && seen[0].stdout.includes("INTERNAL BUG")) {
      t.pass(line, { skip: "FSVS 1.2 has crashed, so there is nothing to compare with" });
      if (seen.some(({ changedTree, repository }) => changedTree || repository !== "")) return;
    } else if (name === undefined) t.equal(ours, theirs, line, { stderr });
    else {
      const { shows } = DIFFERENCES[name];
      t.ok(shows.test(ours) && !shows.test(theirs), line, { ours, theirs, stderr });
    }
  }
}

/** One test for each of the named files in scripts/. */
export function compareScripts(t, ...names) {
  for (const name of names) {
    const script = fs.readFileSync(`${import.meta.dirname}/scripts/${name}.sh`, "latin1");
    t.test(`scripts/${name}.sh`, async (t) => compare(t, script));
  }
}
