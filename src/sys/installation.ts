/** Finds the files installed with the program, whose dist/ and etc/ lie side by side. */
import { encodeUtf8, type Bytes } from "../model/text/bytes.ts";
import { libraryFolder } from "./ffi.ts";
import { folderOf } from "./filesystem/files.ts";

const distFolder = (): Bytes => folderOf(encodeUtf8(libraryFolder()));

/** The absolute path of a file in our etc/. */
export const shippedFile = (name: string): Bytes => `${folderOf(distFolder())}/etc/${name}`;

/** Returns the command that starts this same fsvs, whatever is in PATH. */
export const ownProgram = (): Bytes[] => [encodeUtf8(process.execPath), `${distFolder()}/fsvs`];
