import { type Bytes, hexByte, UTF8_SEQUENCE } from "./bytes.ts";

/**
 * Matches control characters, including those in UTF-8, and the marks that reverse text direction.
 */
const UNSAFE = new RegExp(
  `(\\xc2[\\x80-\\x9f]|\\xe2\\x80[\\xaa-\\xae]|\\xe2\\x81[\\xa6-\\xa9])|(${UTF8_SEQUENCE})|[\\0-\\x1f\\x7f-\\x9f]`,
  "g",
);

/** Makes text harmless to a terminal. The characters in `keep` stay. */
export const escapeControls = (text: Bytes, keep = ""): Bytes =>
  text.replace(UNSAFE, (found, _control?: string, printable?: string) =>
    printable !== undefined || keep.includes(found)
      ? found
      : found.replace(/./gs, (byte) => `\\x${hexByte(byte)}`),
  );
