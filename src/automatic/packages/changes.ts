/** Describes the difference between two lists of installed packages in a log message. */
import type { Bytes } from "../../model/text/bytes.ts";

const VERBS = ["install", "change", "remove", "purge"] as const;
const SUBJECT_WIDTH = 72;
/** dpkg's state for a package of which only the configuration is left. */
const REMOVED = "config-files";

interface Package {
  readonly version: Bytes;
  readonly state: Bytes;
}

function parse(listing: Bytes): Map<Bytes, Package> {
  const packages = new Map<Bytes, Package>();
  for (const line of listing.split("\n").sort()) {
    const [name = "", version = "", state = "installed"] = line.split(" ");
    if (name === "" || state === "not-installed") continue;
    // rpm can have several versions of one package, such as the kernel.
    const other = packages.get(name);
    packages.set(name, { version: other ? `${other.version} ${version}` : version, state });
  }
  return packages;
}

const shown = ({ version, state }: Package): Bytes =>
  state === "installed" ? version : `${version} (${state})`;

function step(old?: Package, now?: Package): [(typeof VERBS)[number], Bytes] | undefined {
  const had = old?.state === REMOVED ? undefined : old;
  const has = now?.state === REMOVED ? undefined : now;
  if (had && has)
    return shown(had) === shown(has) ? undefined : ["change", `${shown(had)} -> ${shown(has)}`];
  if (has) return ["install", shown(has)];
  if (had) return ["remove", had.version];
  return old && !now ? ["purge", old.version] : undefined;
}

/** Returns undefined if no package changed. */
export function packageMessage(manager: string, before: Bytes, after: Bytes): Bytes | undefined {
  const [old, now] = [parse(before), parse(after)];
  const steps = [...new Set([...old.keys(), ...now.keys()])].sort().flatMap((name) => {
    const [verb, versions] = step(old.get(name), now.get(name)) ?? [];
    return verb ? { verb, line: `${verb} ${name} ${versions}` } : [];
  });
  if (steps.length === 0) return undefined;
  const lines = steps.map(({ line }) => line);
  const subject = `${manager}: ${lines.join("; ")}`;
  if (steps.length === 1 || subject.length <= SUBJECT_WIDTH) return subject;
  const counts = VERBS.flatMap((wanted) => {
    const { length } = steps.filter(({ verb }) => verb === wanted);
    return length > 0 ? `${wanted} ${length} package${length === 1 ? "" : "s"}` : [];
  });
  return [`${manager}: ${counts.join("; ")}`, "", ...lines].join("\n");
}
