/** Manages the keys that age encrypts to. */
import type { Areas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { type Bytes, fromBuffer, toBuffer, trim } from "../../model/text/bytes.ts";
import { FsvsError, hasCode, inContext } from "../../model/errors.ts";
import { type Properties, Property } from "../../model/properties.ts";
import { decodeText } from "../../model/text/text-file.ts";
import { Filter } from "../../sys/process/child.ts";
import {
  exists,
  readFile,
  readIfPresent,
  replaceFile,
  withPrivateFolder,
} from "../../sys/filesystem/files.ts";
import { variable } from "../../sys/process/process.ts";
import { secretKeyFile } from "../boundary/boundary.ts";

/** This is how pipe commands refer to the recipients file. */
const RECIPIENTS_IN_COMMAND = '"$FSVS_CONF/age-recipients"';

/** This is how they refer to the key. */
const KEY_IN_COMMAND = '"${FSVS_AGE_IDENTITY:-$FSVS_CONF/age-identity}"';

/** Whether a file with these properties can be restored only with this machine's key. */
export const needsKey = (properties: Properties): boolean =>
  properties.get(Property.updatePipe)?.includes(KEY_IN_COMMAND) ?? false;

/** A key that the variable names counts even if it is missing, so that a typo stops the run. */
export const hasKey = (areas: Areas): boolean =>
  variable("FSVS_AGE_IDENTITY") !== undefined || exists(secretKeyFile(areas));

const recipientsFile = (areas: Areas): Bytes => `${areas.conf}/age-recipients`;

/** Runs one of age's programs with no input, and returns what it prints. */
function age(...argv: Bytes[]): Buffer {
  const chunks: Buffer[] = [];
  try {
    const code = Filter.start({ argv }, (chunk) => chunks.push(Buffer.from(chunk))).finish();
    if (code !== 0) throw new FsvsError(`"${argv.join(" ")}" failed with exit code ${code}`);
    return Buffer.concat(chunks);
  } catch (error) {
    if (!hasCode(error, "ENOENT")) throw error;
    throw new FsvsError(`${argv[0]} is not installed`, "install the package age");
  }
}

/** age rejects byte-order marks and stray blanks. */
const cleaned = (data: Buffer, file: Bytes): Buffer =>
  toBuffer(decodeText(data, file).split("\n").map(trim).join("\n"));

/** Reads the copy of a key that a user has kept, and throws unless age accepts it. */
export function readKey(file: Bytes): Buffer {
  const data = readFile(file);
  const hasPassphrase = fromBuffer(data).startsWith("age-encryption.org/");
  const key = hasPassphrase ? data : cleaned(data, file);
  withPrivateFolder((folder) => {
    replaceFile(`${folder}/key`, [key]);
    inContext(`cannot use ${file} as the key`, () =>
      age("age", "--encrypt", "-i", `${folder}/key`),
    );
  });
  return key;
}

/**
 * If age would reject the file as it is, this writes a clean copy with
 * the same line numbers into `folder`, and returns its path.
 */
function cleanCopy(file: Bytes, folder: Bytes): Bytes | undefined {
  const data = readIfPresent(file);
  if (!data) return undefined;
  const clean = cleaned(data, file);
  if (clean.equals(data)) return undefined;
  const copy = `${folder}/age-recipients`;
  if (!readIfPresent(copy)?.equals(clean)) replaceFile(copy, [clean]);
  return copy;
}

/**
 * Returns the commit pipe to run, pointed at a clean copy of the recipients if one is needed.
 * Nobody else may write to `folder`; the WAA folder of a locked working copy will do.
 */
export function withCleanRecipients(command: Bytes, areas: Areas, folder: Bytes): Bytes {
  if (!command.includes(RECIPIENTS_IN_COMMAND)) return command;
  const copy = cleanCopy(recipientsFile(areas), folder);
  if (copy === undefined) return command;
  return command.replaceAll(RECIPIENTS_IN_COMMAND, () => `'${copy.replaceAll("'", "'\\''")}'`);
}

/**
 * Makes sure that there are recipients that age accepts. Returns the key's path if
 * it had to create one.
 */
export function provideKey({ areas }: Context): Bytes | undefined {
  const identity = secretKeyFile(areas);
  const recipients = recipientsFile(areas);
  const isNeeded = !exists(recipients) && !exists(identity);
  if (isNeeded) age("age-keygen", "-o", identity);
  if (!exists(recipients)) replaceFile(recipients, [age("age-keygen", "-y", identity)], 0o644);
  withPrivateFolder((folder) => {
    const readable = cleanCopy(recipients, folder) ?? recipients;
    inContext(`cannot encrypt to ${recipients}`, () => age("age", "--encrypt", "-R", readable));
  });
  return isNeeded ? identity : undefined;
}
