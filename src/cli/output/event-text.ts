/** Formats the events that are part of a command's result, as text and as JSON. */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Event } from "../../model/events.ts";
import { dotted } from "../../model/path.ts";
import type { JsonObject } from "./json.ts";

export type Milestone = Extract<
  Event,
  { type: "committing" | "committed" | "updating" | "reverting" | "conflict-skipped" }
>;

export function milestoneText(event: Milestone): Bytes {
  switch (event.type) {
    case "committing":
      return `Committing to ${event.url}`;
    case "committed":
      return `committed revision\t${event.revision} on ${event.date} as ${event.author || "(no author)"}`;
    case "updating":
      return `Updating ${event.url} to revision\t${event.revision}.`;
    case "reverting":
      return `Reverting to revision ${event.revision}:`;
    case "conflict-skipped":
      return `Conflict for ${dotted(event.path)} skipped.`;
  }
}

export function milestoneObject(event: Milestone): JsonObject | undefined {
  if (event.type !== "committed") return undefined;
  const { type, revision, date, author } = event;
  return { type, revision, date, author: author || null };
}
