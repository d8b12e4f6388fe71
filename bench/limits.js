// The rows about sizes that are too slow for the tests.
import * as fs from "node:fs";
import { sh, timed, verdict } from "./measure.js";
import { committed, editedTree, fresh, peer, started } from "./trees.js";

function report(what, command, memoryLimit) {
  const { time, memory } = timed(command, true);
  verdict(`${what} in ${(time / 1000).toFixed(1)} s, using`, memory, memoryLimit, "MB");
}

function reportExport(program, format, memoryLimit) {
  const command = program.command("export", "--format", format, program.url);
  const argv = ["sh", "-c", 'exec "$@" >/dev/null', "sh", ...command.argv];
  report(`export as ${format}`, { ...command, argv }, memoryLimit);
}

/** Commits what `fill` makes, checks it out, and compares the two. */
function roundTrip(fill, memoryLimit) {
  const [tree, restored] = [fresh("limit-tree"), fresh("limit-restored")];
  fill(tree);
  const program = started("fsvs", fresh("limit-home"), tree);
  report("commit", program.command("commit", "-q", "-m", "all"), memoryLimit);
  report("status -C -C", { ...program.command("status", "-C", "-C"), silent: true }, memoryLimit);
  report(
    "checkout",
    peer("fsvs", program.home, restored).command("checkout", "-q", program.url),
    memoryLimit,
  );
  sh(tree, 'diff -r . "$1"', restored);
  if (memoryLimit) reportExport(program, "tar", memoryLimit);
  for (const name of ["limit-tree", "limit-restored", "limit-home"]) fresh(name);
}

export const LIMIT_ROWS = {
  "file-5gb": () =>
    roundTrip(
      (tree) =>
        sh(tree, 'head -c 64M /dev/urandom >large; yes "a line of text" | head -c 5056M >>large'),
      200,
    ),

  "directory-100k": () =>
    roundTrip((tree) => {
      for (let index = 0; index < 100_000; index++)
        fs.writeFileSync(`${tree}/message-${index}`, "");
    }),

  "export-memory"() {
    const program = committed("fsvs", editedTree());
    for (const format of ["tar", "sha1sum", "sha256sum", "git"]) reportExport(program, format, 200);
  },
};
