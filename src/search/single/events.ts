import type { RingEvent } from "../../runtime/event_ring.ts";
import type { StopReason } from "../policy/limits.ts";
import { EVENTS } from "./layout.ts";
import { NO_ACTION } from "../game/layout.ts";

export const STOP_REASONS: readonly StopReason[] = [
  "simulations",
  "time",
  "aborted",
  "proven",
  "early",
];

/** An entry of a search's log. `timestamp` is in milliseconds since the search was created. */
export type SearchEvent =
  & { readonly timestamp: number }
  & (
    | { readonly type: "start" | "rescale" }
    | { readonly type: "halt"; readonly reason: StopReason }
    | { readonly type: "advance"; readonly action: number | null; readonly keptVisits: number }
    | { readonly type: "recycled"; readonly leaves: number }
    | {
      readonly type: "pressure" | "threshold" | "exhausted";
      readonly freeNodes: number;
      readonly expandAfter: number;
      readonly rootVisits: number;
    }
  );

export function decodeEvent({ timestamp, type: index, payload }: RingEvent): SearchEvent {
  const [first, second, third] = payload;
  const type = EVENTS[index];
  switch (type) {
    case "start":
    case "rescale":
      return { timestamp, type };
    case "halt":
      return { timestamp, type, reason: STOP_REASONS[first] };
    case "advance":
      return { timestamp, type, action: first === NO_ACTION ? null : first, keptVisits: second };
    case "recycled":
      return { timestamp, type, leaves: first };
    default:
      return { timestamp, type, freeNodes: first, expandAfter: second, rootVisits: third };
  }
}
