/** Tells a program that is slow from one that is stuck. */
import { readdirSync, readFileSync } from "node:fs";

/** Fewer bytes than this may be just the keep-alive messages of ssh. */
const LEAST_BYTES = 4096;
const LOOK_MILLISECONDS = 500;

function fromProc<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const fileOf = (id: string, name: string): string =>
  fromProc(() => readFileSync(`/proc/${id}/${name}`, "latin1")) ?? "";

const groupOf = (id: string): number => Number(/.*\) \S+ \d+ (\d+)/s.exec(fileOf(id, "stat"))?.[1]);

/** The bytes that the processes of a group have read and written so far. */
function bytesMovedBy(group: number): number {
  return (fromProc(() => readdirSync("/proc")) ?? [])
    .filter((id) => /^\d+$/.test(id) && groupOf(id) === group)
    .flatMap((id) => [...fileOf(id, "io").matchAll(/^[rw]char: (\d+)/gm)])
    .reduce((sum, [, bytes]) => sum + Number(bytes), 0);
}

/** Watches a process group. Without /proc, all of its time counts as silence. */
export class Activity {
  private readonly group: number;
  private bytes = 0;
  private movedAt = Date.now();
  private lookedAt = Date.now();

  constructor(group: number) {
    this.group = group;
  }

  /** For how many seconds the group has neither read nor written. */
  silence(): number {
    const now = Date.now();
    if (now - this.lookedAt >= LOOK_MILLISECONDS) {
      this.lookedAt = now;
      const bytes = bytesMovedBy(this.group);
      if (Math.abs(bytes - this.bytes) >= LEAST_BYTES) [this.bytes, this.movedAt] = [bytes, now];
    }
    return (this.lookedAt - this.movedAt) / 1000;
  }
}
