import type { Bytes } from "./text/bytes.ts";

export type Properties = ReadonlyMap<Bytes, Bytes>;

/** New values by name; null deletes. */
export type PropertyChanges = ReadonlyMap<Bytes, Bytes | null>;

export const NO_PROPERTIES: Properties = new Map();

/** The properties that have a meaning for us. docs/repository-format.md gives their forms. */
export const Property = {
  owner: "svn:owner",
  group: "svn:group",
  mode: "svn:unix-mode",
  mtime: "svn:text-time",
  special: "svn:special",
  commitPipe: "fsvs:commit-pipe",
  updatePipe: "fsvs:update-pipe",
  install: "fsvs:install",
  store: "fsvs:store",
  originalMd5: "fsvs:original-md5",
  size: "fsvs:size",
  xattrs: "fsvs:xattrs",
  hardlink: "fsvs:hardlink",
  fifo: "fsvs:fifo",
  sparse: "fsvs:sparse",
  name: "fsvs:name",
  command: "fsvs:command",
  exitCode: "fsvs:exit-code",
  inner: "fsvs:inner-working-copies",
  encrypt: "fsvs:encrypt",
  formerPlaces: "fsvs:former-places",
} as const;

/** A tag is a property on the URL's directory, named with this prefix and the tag's name. */
export const TAG_PREFIX = "fsvs:tag:";

export const RevisionProperty = {
  log: "svn:log",
  author: "svn:author",
  date: "svn:date",
  commitId: "fsvs:commit-id",
  host: "fsvs:host",
  sudoUser: "fsvs:sudo-user",
  guards: "fsvs:guards",
  partial: "fsvs:partial",
  split: "fsvs:split",
  splitGuards: "fsvs:split-guards",
  join: "fsvs:join",
  gitCommit: "fsvs:git-commit",
  gitAuthor: "fsvs:git-author",
} as const;

/** Properties whose value is a shell command. */
export const COMMAND_PROPERTIES: readonly Bytes[] = [
  Property.commitPipe,
  Property.updatePipe,
  Property.install,
  Property.command,
];

const SET_BY_USERS: readonly Bytes[] = [
  Property.commitPipe,
  Property.updatePipe,
  Property.install,
  Property.store,
];

const DERIVED = new Set<Bytes>(
  Object.values(Property).filter((name) => !SET_BY_USERS.includes(name)),
);

/** Whether fsvs itself maintains the property, so that the prop-* commands leave it alone. */
export const isDerived = (name: Bytes): boolean => DERIVED.has(name) || name.startsWith(TAG_PREFIX);

export const userProperties = (properties: Properties): Properties =>
  new Map([...properties].filter(([name]) => !isDerived(name)));

/** The properties that a person chose: `userProperties`, plus a registered entry's command. */
export const userPropertiesAndCommand = (properties: Properties): Properties =>
  new Map([...properties].filter(([name]) => !isDerived(name) || name === Property.command));

export function applyChanges(base: Properties, changes: PropertyChanges | undefined): Properties {
  if (changes === undefined || changes.size === 0) return base;
  const result = new Map(base);
  for (const [name, value] of changes) {
    if (value === null) result.delete(name);
    else result.set(name, value);
  }
  return result;
}

export function changesBetween(from: Properties, to: Properties): Map<Bytes, Bytes | null> {
  const changes = new Map<Bytes, Bytes | null>();
  for (const name of from.keys()) if (!to.has(name)) changes.set(name, null);
  for (const [name, value] of to) if (from.get(name) !== value) changes.set(name, value);
  return changes;
}

export const STORE_VALUES: readonly Bytes[] = ["full", "checksum", "metadata"];

/**
 * Whether the content goes to the repository. To be safe, an unknown value of fsvs:store means no.
 */
export const storesContent = (properties: Properties): boolean =>
  (properties.get(Property.store) ?? "full") === "full";

/** Whether the file on disk has the very bytes that the repository stores. */
export const isStoredAsIs = (properties: Properties): boolean =>
  !guardsContent(properties) &&
  !properties.has(Property.updatePipe) &&
  !properties.has(Property.install);

/**
 * Returns a file's guards: its commit pipe or fsvs:store, along with its update pipe. The result is
 * empty if its content is sent as it is.
 */
export function guardsOf(properties: Properties): Properties {
  const names: readonly Bytes[] = [Property.commitPipe, Property.updatePipe, Property.store];
  return guardsContent(properties)
    ? new Map([...properties].filter(([name]) => names.includes(name)))
    : NO_PROPERTIES;
}

/** Whether sending the file without these properties would disclose what they hold back. */
export const guardsContent = (properties: Properties): boolean =>
  properties.has(Property.commitPipe) || !storesContent(properties);

/** Whether the stored text is a pipe's output, with no pipe to turn it back into the file. */
export const hasOneWayPipe = (properties: Properties): boolean =>
  properties.has(Property.commitPipe) && !properties.has(Property.updatePipe);

/** Adds `guards` to properties that do not hold the content back by themselves. */
export const withGuards = (properties: Properties, guards: Properties): Properties =>
  guards.size === 0 || guardsContent(properties) ? properties : applyChanges(properties, guards);
