import { dateOf } from "../../model/metadata.ts";

/** A time in the format of ctime(3), in the local zone. */
export function timeText(time: bigint): string {
  const [weekday, month, day = "", year, clock] = dateOf(time).toString().split(" ");
  return clock === undefined
    ? String(time)
    : `${weekday} ${month} ${day.replace(/^0/, " ")} ${clock} ${year}`;
}

/** A time such as "2026-01-31 12:00:00", in the local zone. */
export function shortTime(time: bigint | undefined): string {
  if (time === undefined) return "(no date)".padEnd(19);
  const date = dateOf(time);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, -5).replace("T", " ");
}

/** A time such as "2026-01-31 12:00:00 +0100", in the local zone. */
export function zonedTime(time: bigint | undefined): string {
  if (time === undefined) return "(no date)";
  const east = -Math.round(dateOf(time).getTimezoneOffset());
  const digits = Math.floor(Math.abs(east) / 60) * 100 + (Math.abs(east) % 60);
  return `${shortTime(time)} ${east < 0 ? "-" : "+"}${String(digits).padStart(4, "0")}`;
}
