import { lineChart } from "../report/charts.ts";
import { html } from "../report/html.ts";
import { page, section, table } from "../report/page.ts";
import type { Tally } from "./match.ts";

export const MATCH = { games: 200, simulations: 16 } as const;
export const RIVALS = ["its untrained self", "playouts with ten times its simulations"] as const;

/** A generation's matches, one against each rival. */
export interface Test {
  readonly generation: number;
  readonly minutes: number;
  readonly tallies: readonly Tally[];
}

function inWords({ won, drawn, lost }: Tally): string {
  return `${won} won, ${drawn} drawn, ${lost} lost`;
}

export function testLine({ generation, minutes, tallies }: Test): string {
  const results = tallies.map((tally, rival) => `${inWords(tally)} against ${RIVALS[rival]}`);
  return `Generation ${generation}, at ${minutes.toFixed(1)} minutes: ${results.join("; ")}`;
}

export function learningReport(tests: readonly Test[], adapter: string): string {
  const series = RIVALS.map((name, rival) => ({
    name,
    points: tests.map(({ minutes, tallies }) =>
      [minutes, 100 * tallies[rival].won / MATCH.games] as const
    ),
  }));
  const curve = lineChart(series, { x: "minutes", y: "% won", yIncludes: [0, 100] });
  const note =
    `${MATCH.games} games against each, with ${MATCH.simulations} simulations a move. A draw is no win.`;
  const rows = tests.map((
    test,
  ) => [test.generation, test.minutes.toFixed(1), ...test.tallies.map(inWords)]);
  const body = html`${section("Games won", note, curve)}${
    table(["Generation", "Minutes", ...RIVALS], rows)
  }`;
  return page({ title: "learning Connect Four", adapter }, body);
}
