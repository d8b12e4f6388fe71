/** What is installed with the program: dist/ and etc/ lie side by side. */
import { encodeUtf8, type Bytes } from "../model/text/bytes.ts";
import { libraryFolder } from "./ffi.ts";
import { folderOf } from "./filesystem/files.ts";

const distFolder = (): Bytes => folderOf(encodeUtf8(libraryFolder()));

/** The absolute path of a file in our etc/. */
export const shippedFile = (name: string): Bytes => `${folderOf(distFolder())}/etc/${name}`;

/** The words that start this very program, whatever PATH holds. */
export const ownProgram = (): Bytes[] => [encodeUtf8(process.execPath), `${distFolder()}/fsvs`];
