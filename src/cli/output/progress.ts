import type { ProgressEvent } from "../../model/events.ts";

/** Work that ends sooner than this shows no progress. */
const FIRST_AFTER_MILLISECONDS = 500;
const EVERY_MILLISECONDS = 200;
const UNITS = ["B", "kB", "MB", "GB", "TB"];
const CLEAR = "\r\x1b[K";

function byteCount(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), UNITS.length - 1);
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${UNITS[power]}`;
}

function duration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  return whole < 3600
    ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** One entry takes about as long as this many bytes of content. */
const BYTES_PER_ENTRY = 100_000;

function progressText(
  { phase, entries, totalEntries, bytes, totalBytes }: ProgressEvent,
  seconds: number,
): string {
  const label = phase ? `${phase}: ` : "";
  if (totalEntries === Infinity)
    return `${label}${entries} entries, ${Math.round(entries / seconds)}/s`;
  const done = entries * BYTES_PER_ENTRY + (totalBytes === undefined ? 0 : bytes);
  const total = totalEntries * BYTES_PER_ENTRY + (totalBytes ?? 0);
  return [
    `${label}${entries}/${totalEntries} entries`,
    totalBytes === undefined ? byteCount(bytes) : `${byteCount(bytes)} of ${byteCount(totalBytes)}`,
    `${byteCount(bytes / seconds)}/s`,
    ...(done > 0 ? [`${duration(Math.max((seconds * (total - done)) / done, 0))} left`] : []),
  ].join(", ");
}

/** One line on a terminal that is rewritten as work goes on. */
export class ProgressLine {
  private readonly write: (text: string) => void;
  private startedAt: number | undefined;
  private nextAt = 0;
  private shown = false;

  constructor(write: (text: string) => void) {
    this.write = write;
  }

  update(event: ProgressEvent): void {
    const time = Date.now();
    if (this.startedAt === undefined)
      [this.startedAt, this.nextAt] = [time, time + FIRST_AFTER_MILLISECONDS];
    if (event.entries >= event.totalEntries) {
      this.startedAt = undefined;
      return this.clear();
    }
    if (time < this.nextAt) return;
    this.nextAt = time + EVERY_MILLISECONDS;
    this.shown = true;
    this.write(CLEAR + progressText(event, (time - this.startedAt) / 1000));
  }

  clear(): void {
    if (this.shown) this.write(CLEAR);
    this.shown = false;
  }
}
