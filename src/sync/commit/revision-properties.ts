import type { Bytes } from "../../model/text/bytes.ts";
import { type Properties, RevisionProperty } from "../../model/properties.ts";
import { hostName, variable } from "../../sys/process/process.ts";

/** The properties of a new revision: its message, the machine, and the person behind sudo. */
export function revisionProperties(message: Bytes): Properties {
  const properties = new Map<Bytes, Bytes>([
    [RevisionProperty.log, message],
    [RevisionProperty.host, hostName()],
  ]);
  const person = variable("SUDO_USER") ?? variable("DOAS_USER");
  return person === undefined ? properties : properties.set(RevisionProperty.sudoUser, person);
}
