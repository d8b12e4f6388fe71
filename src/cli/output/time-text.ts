import { dateOf } from "../../model/metadata.ts";

/** As ctime(3) prints it, in local time. */
export function timeText(time: bigint): string {
  const [weekday, month, day = "", year, clock] = dateOf(time).toString().split(" ");
  return clock === undefined
    ? String(time)
    : `${weekday} ${month} ${day.replace(/^0/, " ")} ${clock} ${year}`;
}
