/** Changes one option in a configuration file, and keeps the other lines. */
import { splitOnce, toBuffer, trim, type Bytes } from "../model/text/bytes.ts";
import { decodeText } from "../model/text/text-file.ts";
import {
  folderOf,
  makeFolders,
  openFile,
  readIfPresent,
  realPath,
  replaceFile,
} from "../sys/filesystem/files.ts";

/** Returns the name before the "=", whether or not such an option exists. */
export const nameInLine = (line: Bytes): Bytes =>
  trim(splitOnce(line, "=")[0]).replaceAll("-", "_");

/** An undefined value removes the option. The caller holds a lock. */
export function storeOption(given: Bytes, name: Bytes, value: Bytes | undefined): void {
  const data = readIfPresent(given);
  if (!data && value === undefined) return;
  const file = data ? realPath(given) : given;
  const text = data ? decodeText(data, file).replace(/\n$/, "") : "";
  const lines = text === "" ? [] : text.split("\n");
  const sets = (line: Bytes): boolean => nameInLine(line) === name;
  const at = lines.findIndex(sets);
  const kept = lines.filter((line) => !sets(line));
  if (value !== undefined) kept.splice(at < 0 ? kept.length : at, 0, `${name}=${value}`);

  const mode = data ? openFile(file, "r").use((opened) => opened.stat().mode) : 0o644;
  makeFolders(folderOf(file));
  replaceFile(
    file,
    kept.map((line) => toBuffer(`${line}\n`)),
    name === "password" && value !== undefined ? 0o600 : mode,
  );
}
