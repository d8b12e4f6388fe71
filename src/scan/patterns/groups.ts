/** Gives each new entry the group of the first pattern that matches it. */
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { guardsOf, NO_PROPERTIES, type Properties } from "../../model/properties.ts";
import { parseLines } from "../../model/text/text-file.ts";
import { checkUserProperty } from "../../model/user-property.ts";
import { readIfPresent } from "../../sys/filesystem/files.ts";
import { type Candidate, IGNORE, type Pattern, TAKE } from "./pattern.ts";

interface Group {
  readonly ignores: boolean;
  /** These are set on an entry when it is first versioned. */
  readonly properties: Properties;
  /** The subset of `properties` that keeps content from being stored in the clear. */
  readonly guards: Properties;
}

interface PatternUse {
  readonly pattern: Pattern;
  tested: number;
  matched: number;
}

/**
 * An auto-prop without a value is an error only once an entry would get it, so that such a group
 * file does not block unrelated work.
 */
function parseGroup(name: Bytes, data: Buffer, location: Bytes): Group {
  const properties = new Map<Bytes, Bytes>();
  let action: Bytes | undefined;
  parseLines(data, location, (line) => {
    const [, property, value = ""] =
      /^auto-props?[ \t]+([^ \t]+)(?:[ \t]+(.*))?$/s.exec(line) ?? [];
    // FSVS 1.2 ignores whatever follows "take" or "ignore".
    const [word] = line.split(/[ \t]/);
    if (property !== undefined) {
      checkUserProperty(property, value);
      properties.set(property, value);
    } else if (word !== IGNORE && word !== TAKE) {
      throw new FsvsError(`"${line}" is not "take", "ignore" or "auto-prop NAME VALUE"`);
    } else if (action !== undefined && action !== word) {
      throw new FsvsError('a group cannot have both "take" and "ignore"');
    } else action = word;
  });
  const [empty] = [...properties].find(([, value]) => value === "") ?? [];
  return {
    ignores: (action ?? name) === IGNORE,
    guards: guardsOf(properties),
    get properties() {
      if (empty === undefined) return properties;
      throw new FsvsError(
        `${location}: the auto-prop "${empty}" has no value`,
        'write "auto-prop NAME VALUE", or remove the line',
      );
    },
  };
}

function loadGroup(name: Bytes, folders: readonly Bytes[]): Group {
  const files = folders.map((folder) => `${folder}/groups/${name}`);
  for (const file of files) {
    const data = readIfPresent(file);
    if (data) return parseGroup(name, data, file);
  }
  if (name === IGNORE || name === TAKE)
    return { ignores: name === IGNORE, properties: NO_PROPERTIES, guards: NO_PROPERTIES };
  throw new FsvsError(
    `a pattern names the group "${name}", which is not defined`,
    `create ${files.join(" or ")}`,
  );
}

export class Groups {
  readonly uses: readonly PatternUse[];
  private readonly groups: ReadonlyMap<Bytes, Group>;

  /** A pattern whose group is not in `groups` still matches, but ignores and sets nothing. */
  constructor(patterns: readonly Pattern[], groups: ReadonlyMap<Bytes, Group> = new Map()) {
    this.uses = patterns.map((pattern) => ({ pattern, tested: 0, matched: 0 }));
    this.groups = groups;
  }

  /** Group files are looked for below each of `folders` in turn. */
  static load(patterns: readonly Pattern[], folders: readonly Bytes[]): Groups {
    const names = new Set(patterns.map(({ group }) => group));
    return new Groups(
      patterns,
      new Map(Array.from(names, (name) => [name, loadGroup(name, folders)])),
    );
  }

  /** Returns the properties that keep a group's files from being stored in the clear. */
  guardsOf(group: Bytes | undefined): Properties {
    return (group !== undefined && this.groups.get(group)?.guards) || NO_PROPERTIES;
  }

  match(candidate: Candidate): Pattern | undefined {
    for (const use of this.uses) {
      use.tested++;
      if (!use.pattern.test()(candidate)) continue;
      use.matched++;
      return use.pattern;
    }
    return undefined;
  }

  ignores(group: Bytes | undefined): boolean {
    return group !== undefined && this.groups.get(group)?.ignores === true;
  }

  propertiesOf(group: Bytes | undefined): Properties {
    return (group !== undefined && this.groups.get(group)?.properties) || NO_PROPERTIES;
  }

  /**
   * A fingerprint of what is ignored, to notice when that changes. It is undefined if a pattern
   * depends on modes.
   */
  get rules(): Bytes | undefined {
    if (this.uses.some(({ pattern }) => pattern.looksAtMode)) return undefined;
    return this.uses
      .map(({ pattern }) => `${this.ignores(pattern.group)}${pattern.text}\0`)
      .join("");
  }
}
