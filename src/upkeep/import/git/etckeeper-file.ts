/**
 * Parses .etckeeper, the shell script in which etckeeper records what git does not: owners, modes
 * and empty directories. It is never run.
 */
import { isLegalName, namesOf, type Path, ROOT } from "../../../model/path.ts";
import { type Bytes, trim } from "../../../model/text/bytes.ts";

export const METADATA_FILE: Path = ".etckeeper";

/** An owner or group is a name or a number, and is left out if it is that of etckeeper's user. */
export interface Recorded {
  mode?: number;
  owner?: Bytes;
  group?: Bytes;
  isEmptyDirectory?: boolean;
}

export interface MetadataFile {
  readonly records: Map<Path, Recorded>;
  /** The lines that are none of etckeeper's commands. */
  readonly strangeLines: Bytes[];
}

/** Blanks, or a piece of a word that a shell would take literally. */
const PIECE = /([ \t]+)|'([^']*)'|"((?:[^"\\$`]|\\.)*)"|\\(.)|([\w./:,@%+=\x80-\xff-]+)/sy;
/** Nearly every line has this form, and a long history has millions of them. */
const PLAIN_CHMOD = /^maybe (chmod) ([0-7]+) '([^']*)'$/;

/** Returns undefined if a shell would do more with the line than split and unquote it. */
function wordsOf(line: Bytes): Bytes[] | undefined {
  const plain = PLAIN_CHMOD.exec(line);
  if (plain) return plain.slice(1);
  const words: Bytes[] = [];
  let isInWord = false;
  for (PIECE.lastIndex = 0; PIECE.lastIndex < line.length;) {
    const found = PIECE.exec(line);
    if (!found) return undefined;
    const [, blanks, single, double, escaped, bare] = found;
    const text = single ?? double?.replace(/\\([\\"$`])/g, "$1") ?? escaped ?? bare ?? "";
    if (blanks === undefined) words.push((isInWord ? (words.pop() ?? "") : "") + text);
    isInWord = blanks === undefined;
  }
  return words[0] === "maybe" ? words.slice(1) : words;
}

function pathOf(word: Bytes): Path | undefined {
  const path = word === "." ? ROOT : word.replace(/^\.\//, "");
  return word !== "" && namesOf(path).every(isLegalName) ? path : undefined;
}

function recordedBy(command: Bytes, value: Bytes): Recorded | undefined {
  if (command === "mkdir" && value === "-p") return { isEmptyDirectory: true };
  if (command === "chmod" && /^0*[0-7]{1,4}$/.test(value)) return { mode: parseInt(value, 8) };
  if (command === "chown" && value !== "") return { owner: value };
  return command === "chgrp" && value !== "" ? { group: value } : undefined;
}

/**
 * etckeeper takes a name with a newline for two names. It cannot examine those, and gives them the
 * mode 0000, so that never replaces the mode of a real file with such a name.
 */
export function parseMetadataFile(text: Bytes): MetadataFile {
  const records = new Map<Path, Recorded>();
  const strangeLines: Bytes[] = [];
  for (const line of text.split("\n")) {
    if (line.startsWith("#") || trim(line) === "") continue;
    const [command = "", value = "", name = "", ...rest] = wordsOf(line.replace(/\r$/, "")) ?? [];
    const [path, recorded] = [pathOf(name), recordedBy(command, value)];
    if (path === undefined || !recorded || rest.length > 0) {
      strangeLines.push(line);
      continue;
    }
    const old = records.get(path);
    if (!old) records.set(path, recorded);
    else if (recorded.mode !== 0 || old.mode === undefined) Object.assign(old, recorded);
  }
  return { records, strangeLines };
}
