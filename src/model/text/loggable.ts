import { type Bytes, hexByte, isUtf8 } from "./bytes.ts";
import { escapeControls } from "./escape.ts";

/** A log message must be UTF-8, and a name must not add lines to it. */
export const loggable = (name: Bytes): Bytes =>
  escapeControls(isUtf8(name) ? name : name.replace(/[\x80-\xff]/g, (at) => `\\x${hexByte(at)}`));
