import type { ChangeSet } from "../model/change-set.ts";
import { ANY_CHANGE, Change, PERMISSIONS } from "../model/change.ts";
import type { ValueOf } from "./option-table.ts";
import type { Options } from "./options.ts";

const CHANGED = Change.content | Change.maybe | Change.conflict;
const NEW = Change.new | Change.added | Change.copied;
const DELETED = Change.deleted | Change.unversioned;

const MASKS: Record<ValueOf<"filter">, number> = {
  any: ANY_CHANGE,
  none: 0,
  default: ANY_CHANGE,
  text: CHANGED | NEW | DELETED | Change.children,
  new: NEW,
  deleted: DELETED,
  removed: DELETED,
  changed: CHANGED,
  meta: PERMISSIONS | Change.mtime | Change.properties,
  mtime: Change.mtime,
  mode: Change.mode,
  owner: Change.owner,
  user: Change.owner,
  group: Change.group,
};

/** The words that were set, without the built-in default. */
function filterWords(options: Options): ValueOf<"filter">[] {
  const words = options.words("filter");
  const isReset = options.all("filter").some(({ value }) => value.split(",").includes("none"));
  return isReset ? words : words.slice(1);
}

/** The bits of `Change` that the option `filter` lets through. */
export const changeFilter = (options: Options): number =>
  filterWords(options).reduce((mask, word) => mask | MASKS[word], 0) || ANY_CHANGE;

/**
 * The same for status. As in FSVS 1.2, a mark or a waiting property is no change of any one kind,
 * so only "any" lists it.
 */
export function statusFilter(options: Options): ChangeSet {
  const words = filterWords(options);
  const marks = Change.added | Change.unversioned | Change.copied | Change.properties;
  return (
    changeFilter(options) & (words.length === 0 || words.includes("any") ? ANY_CHANGE : ~marks)
  );
}
