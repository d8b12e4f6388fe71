import { isUtf8, type Bytes } from "./text/bytes.ts";
import { FsvsError } from "./errors.ts";
import { MAX_PROPERTY_BYTES } from "./limits.ts";
import { COMMAND_PROPERTIES, Property, STORE_VALUES } from "./properties.ts";

/** Rejects a property as soon as it is set if a later commit could not store or use it. */
export function checkUserProperty(name: Bytes, value: Bytes): void {
  if (!/^[^\0- \x7f]{1,1024}$/.test(name) || !isUtf8(name)) {
    throw new FsvsError(`"${name}" cannot name a property`, "use UTF-8 text without blanks");
  }
  if (value.length > MAX_PROPERTY_BYTES) {
    throw new FsvsError(
      `the value of ${name} is larger than the limit of ${MAX_PROPERTY_BYTES} bytes`,
    );
  }
  if (name === Property.store && !STORE_VALUES.includes(value)) {
    throw new FsvsError(
      `"${value}" is not a value of ${name}`,
      `use one of: ${STORE_VALUES.join(", ")}`,
    );
  }
  // A shell would run nothing, succeed, and so turn the file into an empty one.
  if (COMMAND_PROPERTIES.includes(name) && /^[ \t\n]*$/.test(value)) {
    throw new FsvsError(`${name} needs a command`, 'to remove the property, use "fsvs prop-del"');
  }
}
