/** The list of mirrors: the file "mirrors" in the configuration folder, with one on each line. */
import { FsvsError } from "../model/errors.ts";
import { type Bytes, toBuffer } from "../model/text/bytes.ts";
import { decodeText, parseLines } from "../model/text/text-file.ts";
import { readIfPresent, replaceFile } from "../sys/filesystem/files.ts";
import type { Areas } from "./areas.ts";
import { looksLikeUrl, parseUrlSpec } from "./urls.ts";

/** A URL, or the absolute path of a folder. */
export type Mirror = Bytes;

export const isFolderMirror = (mirror: Mirror): boolean => mirror.startsWith("/");

const listFile = (areas: Areas): Bytes => `${areas.conf}/mirrors`;

/** This never touches the folder, since its filesystem may hang. */
export function parseMirror(text: Bytes): Mirror {
  if (/[\0-\x1f\x7f]|\s$/.test(text.replaceAll("\xa0", "_")))
    throw new FsvsError(`the name "${text}" holds a control character or ends in a blank`);
  if (text.startsWith("/")) return text.replace(/\/+\.?(?=\/|$)/g, "") || "/";
  const { url, ...settings } = looksLikeUrl(text) ? parseUrlSpec(text) : {};
  if (url !== undefined && Object.keys(settings).length === 0) return url;
  throw new FsvsError(`"${text}" is neither an absolute path nor a plain URL`);
}

/** What cannot be read goes to `onProblem`, so that it stops neither a save nor other mirrors. */
export function readMirrors(areas: Areas, onProblem?: (error: FsvsError) => void): Mirror[] {
  const file = listFile(areas);
  try {
    const data = readIfPresent(file);
    return data ? [...new Set(parseLines(data, file, parseMirror, (bad) => onProblem?.(bad)))] : [];
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    onProblem?.(error);
    return [];
  }
}

function isLineOf(line: Bytes, mirror: Mirror): boolean {
  const ignore = (): void => undefined;
  return parseLines(toBuffer(line), "", parseMirror, ignore).includes(mirror);
}

/** Adds a mirror to the list or takes it off, and keeps every other line. Hold a lock. */
export function setListed(areas: Areas, mirror: Mirror, isListed: boolean): void {
  if (readMirrors(areas).includes(mirror) === isListed) return;
  const file = listFile(areas);
  const text = decodeText(readIfPresent(file) ?? Buffer.alloc(0), file);
  const others = (text.match(/[^\n]*\n|[^\n]+/g) ?? []).filter((line) => !isLineOf(line, mirror));
  const lines = [...others, ...(isListed ? [mirror] : [])];
  replaceFile(file, [toBuffer(lines.map((line) => line.replace(/\n?$/, "\n")).join(""))], 0o644);
}
