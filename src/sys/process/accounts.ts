import { fromBuffer, type Bytes } from "../../model/text/bytes.ts";
import { cached } from "../../model/lazy.ts";
import { bind, cString, koffi, libc, readCString, readPointer, type Pointer } from "../ffi.ts";

/** Looks up either users or groups. */
export interface AccountTable {
  nameOf(id: number): Bytes | undefined;
  idOf(name: Bytes): number | undefined;
}

export interface Accounts {
  readonly users: AccountTable;
  readonly groups: AccountTable;
}

/** `struct passwd` and `struct group` both start with a name, a password and the number. */
function systemTable(byIdFunction: string, byNameFunction: string): AccountTable {
  const byId = bind<[number], Pointer | null>(libc, `void* ${byIdFunction}(uint32_t)`);
  const byName = bind<[Buffer], Pointer | null>(libc, `void* ${byNameFunction}(void*)`);
  return {
    nameOf: cached((id) => {
      const found = byId(id);
      return found === null ? undefined : readCString(readPointer(found));
    }),
    idOf: cached((name) => {
      const found = byName(cString(name));
      if (found === null) return undefined;
      return koffi().decode(found, 2 * koffi().sizeof("void*"), "uint32_t") as number;
    }),
  };
}

export const systemAccounts: Accounts = {
  users: systemTable("getpwuid", "getpwnam"),
  groups: systemTable("getgrgid", "getgrnam"),
};

/** Reads the format of /etc/passwd and /etc/group. As in libc, the first match counts. */
export function parseAccountTable(data: Buffer): AccountTable {
  const names = new Map<number, Bytes>();
  const ids = new Map<Bytes, number>();
  for (const line of fromBuffer(data).split("\n").reverse()) {
    const [name = "", , id = ""] = line.split(":");
    if (name === "" || !/^\d{1,10}$/.test(id)) continue;
    names.set(Number(id), name);
    ids.set(name, Number(id));
  }
  return { nameOf: (id) => names.get(id), idOf: (name) => ids.get(name) };
}
