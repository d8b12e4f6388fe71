// Says how two trees differ, without any help from fsvs.
import * as fs from "node:fs";
import { bytes } from "../fixtures/tree.js";

/** Every entry in tree order, starting with the root, whose path is ".". */
export function listing(root, path = ".") {
  const location = bytes(`${root}/${path}`);
  const stat = fs.lstatSync(location, { bigint: true });
  const names = stat.isDirectory() ? fs.readdirSync(location, "latin1").sort() : [];
  return [{ path, stat }, ...names.flatMap((name) => listing(root, `${path}/${name}`))];
}

/** The names of each file that has several. */
export function linkGroups(root) {
  const groups = new Map();
  for (const { path, stat } of listing(root))
    groups.set(stat.ino, [...(groups.get(stat.ino) ?? []), path]);
  return [...groups.values()].filter((names) => names.length > 1);
}

const microseconds = (time) => (time < 0n ? time - 999n : time) / 1000n;

/** Extended attributes may take a block too, so only holes of some size can be seen. */
const hasHoles = (stat) => stat.isFile() && stat.blocks * 512n + 32768n < stat.size;

/** What rsync overlooks: fractions of a second, holes, and links that the copy has too many of. */
function finePoints(root) {
  return [
    ...listing(root).map(
      ({ path, stat }) =>
        `${JSON.stringify(path)} ${microseconds(stat.mtimeNs)}${hasHoles(stat) ? " sparse" : ""}`,
    ),
    ...linkGroups(root).map((names) => `linked ${JSON.stringify(names)}`),
  ];
}

/** One line for each difference between two folders; "" if there is none. */
export function differences(source, copy) {
  const [wanted, found] = [source, copy].map(({ path }) => new Set(finePoints(path)));
  return [
    source.must("rsync", "-naicHAX", "--delete", `${source.path}/`, `${copy.path}/`),
    ...[...wanted].filter((line) => !found.has(line)).map((line) => `- ${line}\n`),
    ...[...found].filter((line) => !wanted.has(line)).map((line) => `+ ${line}\n`),
  ].join("");
}
