/** The properties that only the root of a working copy has. */
import { blankEntry, currentProperties } from "../../../model/entry.ts";
import { type Properties, Property, TAG_PREFIX } from "../../../model/properties.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { type InnerCopies, withInnerCopies } from "../../../working-copy/boundary/inner.ts";
import {
  type FormerPlace,
  formerPlacesText,
} from "../../../working-copy/identity/former-places.ts";

export interface RootProperties {
  readonly encrypts: boolean;
  readonly innerCopies: InnerCopies;
  readonly formerPlaces: readonly FormerPlace[];
  readonly tags: ReadonlyMap<Bytes, number>;
}

export const NOT_A_ROOT: RootProperties = {
  encrypts: false,
  innerCopies: new Map(),
  formerPlaces: [],
  tags: new Map(),
};

export const innerCopiesValue = (copies: InnerCopies): Bytes =>
  currentProperties(withInnerCopies(blankEntry("directory"), copies)).get(Property.inner) ?? "";

/** Returns a directory's properties with these in place of those that it had as a root. */
export function withRootProperties(stored: Properties, root: RootProperties): Map<Bytes, Bytes> {
  const properties = new Map([...stored].filter(([name]) => !name.startsWith(TAG_PREFIX)));
  const set = (name: Bytes, value: Bytes): unknown =>
    value === "" ? properties.delete(name) : properties.set(name, value);
  set(Property.encrypt, root.encrypts ? "*" : "");
  set(Property.inner, innerCopiesValue(root.innerCopies));
  set(Property.formerPlaces, formerPlacesText(root.formerPlaces));
  for (const [name, revision] of root.tags) set(TAG_PREFIX + name, String(revision));
  return properties;
}
