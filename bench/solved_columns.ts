/**
 * Solved positions of Connect Four. Each line has the moves so far, as columns 1 to 7, and then each
 * column's exact result: W, D, L, or - if it is full.
 */
export interface SolvedPosition {
  /** Columns from 0. */
  readonly actions: readonly number[];
  readonly results: string;
}

export function readSolved(path: string): SolvedPosition[] {
  return Deno.readTextFileSync(path).trim().split("\n").map((line) => {
    const [moves, results] = line.trim().split(" ");
    return { actions: [...moves].map((digit) => Number(digit) - 1), results };
  });
}

/** The share of the positions in which the chosen column is worse than the best. */
export function shareOfMistakes(
  positions: readonly SolvedPosition[],
  chosen: readonly number[],
): number {
  const mistakes = positions.filter(({ results }, index) =>
    results[chosen[index]] !== [..."WDL"].find((result) => results.includes(result))
  );
  return mistakes.length / positions.length;
}
