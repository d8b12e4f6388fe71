// Ways to make a repository differ from what a working copy remembers of it.
import * as fs from "node:fs";
import { hintedCommands } from "../fixtures/hints.js";

/** Loads an edited dump in the repository's place, with the same UUID, dates and commit ids. */
export function rewrite({ box }, edit) {
  const dump = box.must("svnadmin", "dump", "-q", "repository");
  box.remove("repository");
  box.must("svnadmin", "create", "repository");
  const input = edit(dump.replace(/^Text-content-(md5|sha1): .*\n/gm, ""));
  box.must("svnadmin", "load", "-q", "repository", { input });
}

/** Changes one byte where a revision's file has `text`. */
export function damage(
  { box },
  revision,
  text,
  { repository = "repository", folder = "revs" } = {},
) {
  const location = `${box.path}/${repository}/db/${folder}/0/${revision}`;
  const data = fs.readFileSync(location);
  const at = data.indexOf(text);
  if (at < 0) throw new Error(`${location} does not hold ${text}`);
  data[at] ^= 1;
  fs.rmSync(location);
  fs.writeFileSync(location, data);
}

export function verifyAsJson(wc, ...words) {
  const { status, stdout, stderr } = wc.fsvs("verify", "--json", ...words);
  const objects = stdout.split("\n").slice(0, -1).map(JSON.parse);
  const findings = objects.filter(({ type }) => type === "finding");
  const found = findings.flatMap(({ problem, path }) => (path ? `${problem} ${path}` : []));
  return { status, stderr, findings, found: found.sort(), totals: objects.at(-1) };
}

export function followHints(wc, stderr) {
  for (const words of hintedCommands(stderr)) wc.ok(...words);
}
