// Looks into a repository with Subversion's own tools.
import { setTimeout as sleep } from "node:timers/promises";

/** Everything that the repository holds, once svnadmin has verified it. */
export function dumpOf(box, name = "repository") {
  box.must("svnadmin", "verify", "-q", name);
  return box.must("svnadmin", "dump", "-q", name);
}

/** The files of a revision, by their paths from the root. */
export const filesAt = (box, revision, name = "repository") =>
  box
    .must("svnlook", "tree", "--full-paths", "-r", String(revision), name)
    .split("\n")
    .filter((path) => path !== "" && !path.endsWith("/"))
    .sort();

/** Lets a plain search of the repository's files find what they hold. */
export function storeUncompressed(box) {
  box.sh("printf '[deltification]\\ncompression = none\\n' > repository/db/fsfs.conf");
}

export const filesHolding = (box, text) => box.run("grep", "-rlFe", text, "repository").stdout;

export async function until(condition) {
  for (const deadline = Date.now() + 200_000; !condition(); await sleep(20))
    if (Date.now() > deadline) throw new Error(`never came true: ${condition}`);
}
