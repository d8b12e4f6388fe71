// FSVS 1.2 sees time in whole seconds, so each edit is given a time of its own in place of a wait.
import * as fs from "node:fs";

const START = 1_000_000_000;

/** Times before this were set by a script; later ones by the real clock. */
export const REAL_TIME = 1_600_000_000;

export function* everyEntry(location) {
  const stat = fs.lstatSync(Buffer.from(location, "latin1"), { bigint: true });
  const names = stat.isDirectory() ? fs.readdirSync(Buffer.from(location, "latin1"), "latin1") : [];
  yield { location, stat, names: names.sort() };
  for (const name of names) yield* everyEntry(`${location}/${name}`);
}

// The kernel's clock is coarse, so the time alone may not show an edit.
const signature = ({ stat, names }) => `${stat.mtimeNs} ${stat.size} ${stat.ino} ${names}`;

export class Clock {
  now = START;

  /** Runs `edit`, and moves the time of all that it touched below `top` to the next minute. */
  stamping(top, edit) {
    const before = new Map(Array.from(everyEntry(top), (it) => [it.location, signature(it)]));
    edit();
    this.now += 60;
    for (const entry of everyEntry(top)) {
      if (entry.stat.mtimeMs / 1000n > REAL_TIME && before.get(entry.location) !== signature(entry))
        fs.lutimesSync(Buffer.from(entry.location, "latin1"), this.now, this.now);
    }
  }
}
