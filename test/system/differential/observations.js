// Output, trees and repositories as text that is the same from one run to the next.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { everyEntry, REAL_TIME } from "./clock.js";

const shown = (content) =>
  content.length > 300 ? createHash("md5").update(content).digest("hex") : JSON.stringify(content);

export function treeText(top) {
  const lines = Array.from(everyEntry(top), ({ location, stat }) => {
    const path = Buffer.from(location, "latin1");
    const content = stat.isFile()
      ? fs.readFileSync(path, "latin1").replace(/^([<|>]{7}) .*/gm, "$1 LABEL")
      : stat.isSymbolicLink()
        ? fs.readlinkSync(path, "latin1")
        : String(stat.rdev || "");
    const seconds = stat.mtimeMs / 1000n;
    const metadata = `${stat.mode.toString(8)} ${stat.uid}:${stat.gid}`;
    const time = seconds > REAL_TIME ? "NOW" : seconds;
    return `tree .${location.slice(top.length)} ${metadata} ${time} ${shown(content)}\n`;
  });
  return lines.join("");
}

/** The records of a dump: headers, properties and text. */
function* dumpRecords(dump) {
  for (let at = 0; at < dump.length;) {
    while (dump[at] === "\n") at++;
    const end = dump.indexOf("\n\n", at);
    if (end < 0) return;
    const lines = dump.slice(at, end).split("\n");
    const headers = Object.fromEntries(lines.map((line) => /^(.*?): (.*)$/s.exec(line).slice(1)));
    const block = dump.slice(end + 2, end + 2 + Number(headers["Prop-content-length"] ?? 0));
    const properties = Array.from(
      block.matchAll(/K \d+\n(.*)\nV (\d+)\n/g),
      ({ 0: all, 1: name, 2: length, index }) => [name, block.substr(index + all.length, length)],
    );
    at = end + 2 + Number(headers["Content-length"] ?? 0);
    const text = headers["Text-content-length"] && dump.slice(end + 2 + block.length, at);
    yield { headers, properties: properties.sort(), text };
  }
}

/** What the revisions changed. Sending a value that a node already has is no change. */
export function repositoryText(box, first, last) {
  const dump = box.must("svnadmin", "dump", "-q", "--incremental", `-r1:${last}`, "repository");
  const known = new Map();
  const lines = [];
  let revision = 0;
  for (const { headers, properties, text } of dumpRecords(dump)) {
    revision = Number(headers["Revision-number"] ?? revision);
    const path = headers["Node-path"] ?? "(revision)";
    const action = headers["Node-action"] ?? "add";
    const source = headers["Node-copyfrom-path"];
    const facts = properties.map(([name, value]) => `${name}=${shown(value)}`);
    if (text !== undefined) facts.push(`text=${shown(text)}`);
    const old = (action === "change" ? known.get(path) : known.get(source)) ?? [];
    const replaces = (fact) => (fact.startsWith("text=") ? text : headers["Prop-content-length"]);
    const current = [...old.filter((fact) => replaces(fact) === undefined), ...facts];
    for (const [inner, inherited] of source ? [...known] : [])
      if (inner.startsWith(`${source}/`)) known.set(path + inner.slice(source.length), inherited);
    // A later node of the revision may still be copied from one that is deleted.
    if (action !== "delete") known.set(path, current);
    if (revision < first) continue;
    const changes = [
      ...(action === "change" ? [] : [source ? `${action} from ${source}` : action]),
      ...current.filter((fact) => !old.includes(fact)),
      ...old.filter((fact) => !current.includes(fact)).map((fact) => `was ${fact}`),
    ];
    lines.push(...changes.map((change) => `r${revision} ${path} ${change}\n`));
  }
  return lines.sort().join("");
}

/** Takes out what depends on where and when the script runs. */
export const withoutChance = (text, box) =>
  text
    .replaceAll(box, "$BOX")
    .replace(/20[2-9]\d-\d\d-\d\dT[\d:.]+Z/g, "NOW")
    .replace(/\w{3} \w{3} [ \d]\d [\d:]{8} 20[2-9]\d/g, "NOW")
    .replace(/([\da-f]{2}\/){2}[\da-f]{28}|(?<=conf\/)[\da-f]{32}/g, "ID")
    .replace(/(Inode: +\t)[1-9]\d*/g, "$1INODE");

/**
 * Under a filter for metadata, FSVS 1.2 does not read directories. Whether one with its old time
 * then gets a "?" depends on whether the clock has reached another second since the commit.
 */
export const withoutGuesses = (line, text) =>
  / st -f (meta|mode|owner|group)$/.test(line) ? text.replace(/\?(?= +dir {2})/g, ".") : text;

/** FSVS 1.2 works in the order of the inodes, and promises an order only for these. */
const ORDERED = /^(?!.* info\b).*dir_sort=y|fsvs (log|cat|urls|pg|prop-get)\b| dump\b/;

const sorted = (text, separator) => text.split(separator).sort().join("");

export function sortUnpromised(line, text) {
  if (ORDERED.test(line)) return text;
  if (/ diff\b/.test(line))
    return sorted(text, /^(?=diff -u|Only in|Special entry|Completely replaced)/m);
  if (/ info\b/.test(line)) return sorted(text, /(?<=\n\n)/);
  if (/ copy(from)?-detect\b/.test(line))
    return sorted(
      text.replace(/(^ .*\n)+/gm, (run) => sorted(run, /^/m)),
      /^(?=\S)/m,
    );
  // The lines about the work as a whole keep their places.
  return text.replace(/(^(?![A-Za-z-]{7,} ).*\n)+/gm, (run) => sorted(run, /^/m));
}
