/** The figures that a benchmark ends with. Speeds are only reported: bench:regressions judges them. */
import { columns } from "../tasks/lib/format.ts";
import { print } from "../tasks/lib/terminal.ts";

export interface Figure {
  readonly what: string;
  readonly value: number;
  /** The value's 95% interval, if it comes from noisy runs. */
  readonly interval?: readonly [low: number, high: number];
  /** For what is a fault on any machine, such as wrong answers or memory that keeps growing. */
  readonly atMost?: number;
}

function isMet({ value, atMost }: Figure): boolean {
  return atMost === undefined || value <= atMost;
}

/** Prints the figures, and gives the exit status. */
export function report(figures: readonly Figure[]): number {
  print(columns(figures.map((figure) => {
    const { what, value, interval, atMost } = figure;
    const spread = interval ? ` (${interval.map((end) => end.toFixed(2)).join(" to ")})` : "";
    const bound = atMost === undefined
      ? []
      : [`at most ${atMost}`, isMet(figure) ? "met" : "NOT MET"];
    return [what, value.toFixed(3) + spread, ...bound];
  })));
  return figures.every(isMet) ? 0 : 1;
}
