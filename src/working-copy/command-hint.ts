import type { Location } from "../config/location.ts";
import { absolute, type Path } from "../model/path.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { shellWord } from "../model/text/shell-word.ts";

/** A command for one entry, in quotes, that can be pasted into a shell in any directory. */
export const commandFor = ({ root }: Location, command: string, path: Path): Bytes =>
  `"fsvs ${command} ${shellWord(absolute(root, path))}"`;
