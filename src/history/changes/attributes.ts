/** Puts all that is known about an entry, apart from its lines, into words. */
import { deviceParts, isDevice, octalMode } from "../../model/metadata.ts";
import { Property, storesContent, userProperties } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Accounts } from "../../sys/process/accounts.ts";
import type { Version } from "../diff/comparison.ts";
import { describeXattrs } from "../diff/xattr-text.ts";
import type { Transition } from "../log/version-summary.ts";

/** Values by a label such as "mode", "ACL" or "xattr user.note". */
type Attributes = Map<Bytes, Bytes | undefined>;

/** What is known only about a stored version, and so cannot be compared with the disk. */
function storedAttributes({ properties }: Version): Attributes {
  const ifNotStored = (name: Bytes): Bytes | undefined =>
    storesContent(properties) ? undefined : properties.get(name);
  return new Map([
    ["hard link", properties.get(Property.hardlink)],
    ["command", properties.get(Property.command)],
    ["size", ifNotStored(Property.size)],
    ["checksum", ifNotStored(Property.originalMd5)],
    ...Array.from(
      userProperties(properties),
      ([name, value]) => [`property ${name}`, value] as const,
    ),
  ]);
}

function attributesOf(version: Version, target: Bytes | undefined, accounts: Accounts): Attributes {
  const { kind, metadata, size, xattrs, properties } = version;
  const { mode, uid, gid } = metadata;
  return new Map([
    ["type", kind],
    ["target", target],
    ["device", isDevice(kind) ? deviceParts(size).join(",") : undefined],
    ["mode", kind === "link" ? undefined : octalMode(mode)],
    ["owner", accounts.users.nameOf(uid) ?? String(uid)],
    ["group", accounts.groups.nameOf(gid) ?? String(gid)],
    ...Array.from(
      describeXattrs(xattrs, accounts),
      ([label, value]) =>
        [label.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase()), value] as const,
    ),
    ["exit code", properties.get(Property.exitCode)],
  ]);
}

/**
 * The attributes that differ, so all of them for an entry that is added or deleted. `targets` has
 * those of the links whose target is to be shown.
 */
export function changedAttributes(
  sides: readonly [before: Version | undefined, after: Version | undefined],
  targets: ReadonlyMap<Version, Bytes>,
  accounts: Accounts,
): Map<Bytes, Transition> {
  const areStored = sides.every((side) => !side || side.source);
  const [old, current] = sides.map((side): Attributes | undefined => {
    const common = side && attributesOf(side, targets.get(side), accounts);
    return common && areStored ? new Map([...common, ...storedAttributes(side)]) : common;
  });
  const changed = new Map<Bytes, Transition>();
  for (const label of [...(old?.keys() ?? []), ...(current?.keys() ?? [])]) {
    const [from, to] = [old?.get(label), current?.get(label)];
    if (from !== to) changed.set(label, [from, to]);
  }
  return changed;
}
