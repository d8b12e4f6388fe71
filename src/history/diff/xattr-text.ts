/** Extended attributes for a person to read: ACLs as from getfacl, capabilities as from getcap. */
import { isUtf8, toBuffer, type Bytes } from "../../model/text/bytes.ts";
import {
  ACCESS_ACL,
  CAPABILITY,
  decodeXattrs,
  DEFAULT_ACL,
  type Xattrs,
} from "../../model/xattrs.ts";
import type { Accounts } from "../../sys/process/accounts.ts";

const CAPABILITIES = (
  "chown dac_override dac_read_search fowner fsetid kill setgid setuid setpcap linux_immutable " +
  "net_bind_service net_broadcast net_admin net_raw ipc_lock ipc_owner sys_module sys_rawio " +
  "sys_chroot sys_ptrace sys_pacct sys_admin sys_boot sys_nice sys_resource sys_time " +
  "sys_tty_config mknod lease audit_write audit_control setfcap mac_override mac_admin syslog " +
  "wake_alarm block_suspend audit_read perfmon bpf checkpoint_restore"
).split(" ");

const NAMED_USER = 2;
const NAMED_GROUP = 8;
const ACL_TAGS: Readonly<Record<number, string>> = {
  1: "user",
  [NAMED_USER]: "user",
  4: "group",
  [NAMED_GROUP]: "group",
  16: "mask",
  32: "other",
};

function aclText(value: Buffer, accounts: Accounts): Bytes | undefined {
  if (value.length % 8 !== 4) return undefined;
  const tables = new Map([
    [NAMED_USER, accounts.users],
    [NAMED_GROUP, accounts.groups],
  ]);
  const rules: Bytes[] = [];
  for (let at = 4; at < value.length; at += 8) {
    const [tag, rights, id] = [
      value.readUInt16LE(at),
      value.readUInt16LE(at + 2),
      value.readUInt32LE(at + 4),
    ];
    const table = tables.get(tag);
    const letters = ["r", "w", "x"]
      .map((letter, bit) => (rights & (4 >> bit) ? letter : "-"))
      .join("");
    rules.push(`${ACL_TAGS[tag] ?? tag}:${table ? (table.nameOf(id) ?? id) : ""}:${letters}`);
  }
  return rules.join(",");
}

function capabilityText(value: Buffer): Bytes | undefined {
  if (value.length !== 20 && value.length !== 24) return undefined;
  const effective = value.readUInt32LE(0) & 1 ? "e" : "";
  const byFlags = new Map<string, string[]>();
  for (let bit = 0; bit < 64; bit++) {
    const has = (set: number): number =>
      (value.readUInt32LE(set + 8 * (bit >> 5)) >>> (bit & 31)) & 1;
    const flags = (has(8) ? "i" : "") + (has(4) ? "p" : "");
    if (flags)
      byFlags.set(flags, [...(byFlags.get(flags) ?? []), `cap_${CAPABILITIES[bit] ?? bit}`]);
  }
  const sets =
    Array.from(byFlags, ([flags, names]) => `${names.join(",")}=${effective}${flags}`).join(" ") ||
    "=";
  return value.length === 24 ? `${sets} [rootid=${value.readUInt32LE(20)}]` : sets;
}

function plainText(value: Bytes): Bytes {
  // An SELinux label ends in a NUL.
  const text = value.replace(/\0$/, "");
  return isUtf8(text) && !/[\0-\x1f\x7f]/.test(text)
    ? `"${text}"`
    : `0x${toBuffer(value).toString("hex")}`;
}

const KNOWN = new Map<Bytes, { label: Bytes; spell: typeof aclText }>([
  [ACCESS_ACL, { label: "ACL", spell: aclText }],
  [DEFAULT_ACL, { label: "Default ACL", spell: aclText }],
  [CAPABILITY, { label: "Capabilities", spell: capabilityText }],
]);

/** The text of each attribute, by a label such as "ACL" or "Xattr user.note". */
export function describeXattrs(xattrs: Xattrs, accounts: Accounts): Map<Bytes, Bytes> {
  return new Map(
    Array.from(decodeXattrs(xattrs), ([name, value]) => {
      const known = KNOWN.get(name);
      const text = known?.spell(toBuffer(value), accounts);
      return known && text ? [known.label, text] : [`Xattr ${name}`, plainText(value)];
    }),
  );
}
