/** Reads the first-parent line of the checked-out branch, and the tags. */
import { FsvsError, present } from "../../../model/errors.ts";
import { SECOND } from "../../../model/metadata.ts";
import type { Path } from "../../../model/path.ts";
import {
  type Bytes,
  encodeUtf8,
  isUtf8,
  splitOnce,
  trim,
  UTF8_SEQUENCE,
} from "../../../model/text/bytes.ts";
import { withUnixNewlines } from "../../../model/text/text-file.ts";
import { cached } from "../../../model/lazy.ts";
import { type Converter, converter, UTF8 } from "../../../sys/libraries/charset.ts";
import type { GitRepository } from "./repository.ts";

export interface GitFile {
  readonly type: "file" | "executable" | "link" | "submodule";
  /** The id of the content, or for a submodule that of its commit. */
  readonly id: string;
}

/** All texts are UTF-8 that a repository accepts. */
export interface Description {
  readonly author: Bytes;
  readonly email: Bytes;
  /** The author's date, which is the one that "git log" shows. */
  readonly time: bigint;
  readonly message: Bytes;
}

export interface GitCommit extends Description {
  readonly id: string;
  /** What differs from the first parent; null is a deletion. */
  readonly changes: ReadonlyMap<Path, GitFile | null>;
  /** The old path of each renamed file, by its new one. */
  readonly renames: ReadonlyMap<Path, Path>;
}

/** The ids of an empty file in SHA-1 and SHA-256. */
const EMPTY_IDS = [
  "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391",
  "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813",
];

export const isEmptyContent = (id: string): boolean => EMPTY_IDS.includes(id);

const HIGH_BYTE = new RegExp(`(${UTF8_SEQUENCE})|[\\x80-\\xff]`, "g");

/** As git does when it commits, this takes a byte that is not UTF-8 for Latin-1. */
export const asUtf8 = (text: Bytes): Bytes =>
  text.replace(HIGH_BYTE, (byte, sequence?: string) => sequence ?? encodeUtf8(byte));

const converterFrom = cached((encoding: Bytes): Converter | undefined => {
  try {
    return converter(encoding, UTF8);
  } catch (error) {
    if (error instanceof FsvsError) return undefined;
    throw error;
  }
});

export function parseCommit(object: Bytes): Description {
  const [headers, body = ""] = splitOnce(object.replaceAll("\0", ""), "\n\n");
  const header = (name: string): Bytes =>
    headers
      .split("\n")
      .find((line) => line.startsWith(`${name} `))
      ?.slice(name.length + 1) ?? "";
  const encoding = header("encoding");
  const decode = (text: Bytes): Bytes => {
    const converted = encoding === "" ? undefined : converterFrom(encoding)?.(text);
    return converted !== undefined && isUtf8(converted) ? converted : asUtf8(text);
  };
  const word = (text: Bytes): Bytes => trim(decode(text).replace(/[\0-\x1f\x7f]/g, " "));
  const secondsOf = (person: Bytes): string | undefined => /> (\d+)[^>]*$/.exec(person)?.[1];
  const [, name = "", email = ""] = /^([^<]*)(?:<([^>]*))?/.exec(header("author")) ?? [];
  const message = withUnixNewlines(decode(body));
  let end = message.length;
  while (message[end - 1] === "\n") end--;
  return {
    author: word(name) || word(email) || "unknown",
    email: word(email),
    time: BigInt(secondsOf(header("author")) ?? secondsOf(header("committer")) ?? 0) * SECOND,
    message: message.slice(0, end),
  };
}

function typeOf(mode: string): GitFile["type"] {
  if (mode === "120000") return "link";
  if (mode === "160000") return "submodule";
  return parseInt(mode, 8) & 0o100 ? "executable" : "file";
}

interface Differences {
  readonly changes: Map<Path, GitFile | null>;
  readonly renames: Map<Path, Path>;
}

/** Parses the output of "git diff-tree --stdin -z": a commit's id, then its changes. */
function parseDifferences(output: Bytes): Map<string, Differences> {
  const commits = new Map<string, Differences>();
  const fields = output.split("\0").slice(0, -1).values();
  const nextPath = (): Path => present<Path>(fields.next().value, "path from git");
  let current: Differences | undefined;
  for (const field of fields) {
    if (!field.startsWith(":")) {
      commits.set(field, (current = { changes: new Map(), renames: new Map() }));
      continue;
    }
    const { changes, renames } = present(current, "commit from git");
    const [, mode = "", , id = "", status = ""] = field.split(" ");
    const first = nextPath();
    const path = status.startsWith("R") ? nextPath() : first;
    changes.set(path, status === "D" ? null : { type: typeOf(mode), id });
    if (path === first) continue;
    if (!changes.has(first)) changes.set(first, null);
    // git pairs any two empty files, which says nothing.
    if (!isEmptyContent(id) && typeOf(mode) !== "submodule") renames.set(path, first);
  }
  return commits;
}

const linesOf = (output: Bytes): Bytes[] => output.split("\n").slice(0, -1);

/** Returns the commits from the oldest to the one that is checked out. */
export function readCommits(git: GitRepository): GitCommit[] {
  const head = git.ask(["rev-parse", "--quiet", "--verify", "HEAD"]);
  if (head === undefined) throw new FsvsError(`${git.top} has no commit on its current branch`);
  const ids = linesOf(git.output(["rev-list", "--first-parent", "--reverse", trim(head), "--"]));
  const pairs = ids.map((id, index) => (index === 0 ? `${id}\n` : `${id} ${ids[index - 1]}\n`));
  const flags = ["--stdin", "--root", "--always", "-r", "-z", "-M", "--ignore-submodules=none"];
  const differences = parseDifferences(git.output(["diff-tree", ...flags], pairs.join("")));
  return ids.map((id) => ({
    id,
    ...parseCommit(git.read(id)),
    ...present(differences.get(id), "changes of a commit"),
  }));
}

/** Returns the id of what each tag names in the end, through any annotations. */
export function readTags(git: GitRepository): Map<Bytes, string> {
  const lines = linesOf(git.ask(["show-ref", "--tags", "--dereference"]) ?? "");
  // An annotated tag has a second line, whose name ends in ^{}.
  return new Map(
    lines.map((line) => {
      const [id, ref = ""] = splitOnce(line, " ");
      return [ref.replace(/^refs\/tags\/|\^\{\}$/g, ""), id];
    }),
  );
}
