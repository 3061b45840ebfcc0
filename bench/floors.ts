import { columns } from "../tasks/lib/format.ts";
import { print } from "../tasks/lib/terminal.ts";

export type Floor = readonly [
  what: string,
  value: number,
  bound: "at most" | "at least",
  limit: number,
];

function holds([, value, bound, limit]: Floor): boolean {
  return bound === "at most" ? value <= limit : value >= limit;
}

/** Prints each figure beside its limit, and gives the exit status. */
export function judge(floors: readonly Floor[]): number {
  print(columns(floors.map((floor) => {
    const [what, value, bound, limit] = floor;
    return [what, value.toFixed(3), `${bound} ${limit}`, holds(floor) ? "met" : "NOT MET"];
  })));
  return floors.every(holds) ? 0 : 1;
}
