import { columns } from "../tasks/lib/format.ts";
import { print } from "../tasks/lib/terminal.ts";

export type Floor = readonly [
  what: string,
  value: number,
  bound: "at most" | "at least",
  limit: number,
  /** The value's 95% interval, if it comes from noisy runs. It fails only if all of this does. */
  interval?: readonly [low: number, high: number],
];

function verdictOf([, value, bound, limit, interval]: Floor): string {
  const holds = (value: number): boolean => bound === "at most" ? value <= limit : value >= limit;
  return holds(value) ? "met" : interval?.some(holds) ? "within noise" : "NOT MET";
}

/** Prints each figure beside its limit, and gives the exit status. */
export function judge(floors: readonly Floor[]): number {
  print(columns(floors.map((floor) => {
    const [what, value, bound, limit, interval] = floor;
    const spread = interval ? ` (${interval.map((end) => end.toFixed(2)).join(" to ")})` : "";
    return [what, value.toFixed(3) + spread, `${bound} ${limit}`, verdictOf(floor)];
  })));
  return floors.some((floor) => verdictOf(floor) === "NOT MET") ? 1 : 0;
}
