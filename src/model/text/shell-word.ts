import type { Bytes } from "./bytes.ts";

/** Quotes a word for the shell, if it needs that. */
export const shellWord = (word: Bytes): Bytes =>
  /^[\w./:,@%+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
