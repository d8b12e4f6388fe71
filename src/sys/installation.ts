/** Finds the files installed with the program, whose dist/ and etc/ lie side by side. */
import { existsSync } from "node:fs";
import { encodeUtf8, toBuffer, type Bytes } from "../model/text/bytes.ts";
import { libraryFolder } from "./ffi.ts";
import { folderOf } from "./filesystem/files.ts";

const distFolder = (): Bytes => folderOf(encodeUtf8(libraryFolder()));

/** The absolute path of a file in our etc/. */
export const shippedFile = (name: string): Bytes => `${folderOf(distFolder())}/etc/${name}`;

/** Returns the command that starts this same fsvs, whatever is in PATH. */
export function ownProgram(): Bytes[] {
  const program = `${distFolder()}/fsvs`;
  // With a private Node, the script has moved there, and the program is what starts that Node.
  const startsNode = existsSync(toBuffer(`${distFolder()}/launcher.cjs`));
  return startsNode ? [program] : [encodeUtf8(process.execPath), program];
}
