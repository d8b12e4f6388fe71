/** The properties that native/properties.c collects while a server describes a tree. */
import type { Bytes } from "../model/bytes.ts";
import { cached, lazy } from "../model/lazy.ts";
import { ENOMEM, systemError } from "../sys/errno.ts";
import { bind, native, type Pointer } from "../sys/ffi.ts";

const take = bind<[Buffer, number], number>(native, "long fsvs_take_properties(void*, size_t)");

/** Of `struct note`. */
const NOTE_BYTES = 16;

const scratch = Buffer.allocUnsafeSlow(4096);

/** So that all nodes share one string for a name. */
const shared = cached((name: Bytes) => name);

/** For an editor's `change_dir_prop` and `change_file_prop`. */
export const propertyNoter = lazy(() => native().symbol("fsvs_note_property") as Pointer);

/** Hands out, in order, the changes that have come since the last call. A null value deletes. */
export function takeNotedProperties(
  visit: (baton: number, name: Bytes, value: Bytes | null) => void,
): void {
  const length = take(scratch, scratch.length);
  if (length < 0) throw systemError("receive properties", ENOMEM);
  const notes = length <= scratch.length ? scratch : Buffer.allocUnsafe(length);
  if (notes !== scratch) take(notes, length);

  const text = notes.toString("latin1", 0, length);
  for (let at = 0; at < length;) {
    const nameEnd = at + NOTE_BYTES + notes.readUInt32LE(at + 4);
    const valueLength = notes.readIntLE(at + 8, 6);
    const end = nameEnd + Math.max(valueLength, 0);
    const name = shared(text.slice(at + NOTE_BYTES, nameEnd));
    visit(notes.readUInt32LE(at), name, valueLength < 0 ? null : text.slice(nameEnd, end));
    at = end;
  }
}
