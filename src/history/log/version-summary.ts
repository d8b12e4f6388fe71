/** Summarises how two versions of an entry differ, for one line of `history`. */
import type { Bytes } from "../../model/text/bytes.ts";
import { octalMode } from "../../model/metadata.ts";
import {
  changesBetween,
  NO_PROPERTIES,
  Property,
  storesContent,
  userProperties,
  type Properties,
} from "../../model/properties.ts";
import { isBookkeeping } from "../../svn/receive/incoming-nodes.ts";
import { diffLines } from "../diff/line-diff.ts";

export type Transition = readonly [from: Bytes | undefined, to: Bytes | undefined];

export interface Summary {
  /** Undefined for a directory. */
  readonly lines:
    { readonly added: number; readonly removed: number } | "binary" | "not stored" | undefined;
  /** The old and new values, by "mode", "owner", "group", "exit code", "checksum" or "size". */
  readonly transitions: ReadonlyMap<string, Transition>;
  /** The names of other properties that changed. */
  readonly properties: readonly Bytes[];
}

/** One side of a comparison. */
export interface Side {
  readonly properties: Properties;
  readonly isDirectory: boolean;
  /** A file with the text, if the repository has it. */
  readonly file?: Bytes | undefined;
}

const asStored = (value: Bytes): Bytes => value;

const ownerName = (value: Bytes): Bytes => value.replace(/^\d+ (?=.)| $/, "");

const modeText = (value: Bytes): Bytes =>
  /^[0-7]+$/.test(value) ? octalMode(parseInt(value, 8)) : value;

function transitionsOf(before: Properties, after: Properties): Map<string, Transition> {
  const transitions = new Map<string, Transition>();
  /** Notes a changed property, in the first of the `spellings` in which its two values differ. */
  const compare = (label: string, name: Bytes, ...spellings: ((value: Bytes) => Bytes)[]): void => {
    for (const spell of spellings) {
      const [from, to] = [before.get(name), after.get(name)].map((value) => value && spell(value));
      if (from !== to && !transitions.has(label)) transitions.set(label, [from, to]);
    }
  };
  compare("mode", Property.mode, modeText);
  // An owner may keep its name and change its number.
  compare("owner", Property.owner, ownerName, asStored);
  compare("group", Property.group, ownerName, asStored);
  compare("exit code", Property.exitCode, asStored);
  if (!storesContent(before) && !storesContent(after)) {
    compare("checksum", Property.originalMd5, asStored);
    compare("size", Property.size, asStored);
  }
  return transitions;
}

export function summarize(before: Side | undefined, after: Side | undefined): Summary {
  const sides = [before, after].filter((side) => side !== undefined);
  const counted = (): Summary["lines"] => {
    if (sides.some(({ isDirectory }) => isDirectory)) return undefined;
    if (sides.some(({ file }) => file === undefined)) return "not stored";
    return diffLines(before?.file, after?.file, 0) ?? "binary";
  };
  const [old, current] =
    before && after ? [before.properties, after.properties] : [NO_PROPERTIES, NO_PROPERTIES];
  const others = [Property.xattrs, Property.command].filter(
    (name) => old.get(name) !== current.get(name),
  );
  const changed = changesBetween(userProperties(old), userProperties(current));
  return {
    lines: counted(),
    transitions: transitionsOf(old, current),
    properties: [...others, ...changed.keys()].filter((name) => !isBookkeeping(name)).sort(),
  };
}
