import { selfplay, type SelfplayResult } from "../../src/workloads/selfplay.ts";
import type { SelfplayConfig } from "../../src/workloads/selfplay_schema.ts";
import type { Turn } from "../../src/workloads/selfplay_table.ts";
import { grouped } from "../lib/format.ts";
import { barChart, lineChart, type Series, timeline } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section, table } from "../report/page.ts";
import type { View } from "./view.ts";

function totals(result: SelfplayResult): [string, string][] {
  const { simulations, searchSeconds, pool, pressure, events } = result;
  const rate = grouped(searchSeconds > 0 ? simulations / searchSeconds : 0);
  return [
    ["Simulations", `${grouped(simulations)} in ${searchSeconds.toFixed(2)} s, ${rate} a second`],
    [
      "Pool",
      `${grouped(pool.peakLive)} of ${grouped(pool.capacity)} nodes at the peak, ` +
      `${pool.leaked} leaked, ${pool.freedTwice} freed twice`,
    ],
    [
      "Pressure",
      `${pressure.events} events, ${grouped(pool.recycled)} leaves recycled, ` +
      `${pressure.earlyMoves} early moves`,
    ],
    ["Events", `${grouped(events.delivered)} delivered, ${grouped(events.dropped)} dropped`],
  ];
}

function summary(result: SelfplayResult): string {
  const games = result.games.map(({ moves, black, white, finished }, index) =>
    `Game ${index + 1}: Black ${black}, White ${white}${
      finished ? "" : " (unfinished)"
    }\n  ${moves}`
  );
  return [...games, ...totals(result).map(([name, value]) => `${name}: ${value}`)].join("\n");
}

function report(result: SelfplayResult): Html {
  const { log, pool, pressure, games } = result;
  const byMove = (name: string, value: (turn: Turn) => number): Series => ({
    name,
    points: log.turns.map((turn, index) => [index + 1, value(turn)]),
  });
  const x = "move";
  const occupancy = [byMove("live", ({ live }) => live), byMove("capacity", () => pool.capacity)];
  const balance = (["most", "mean", "least"] as const)
    .map((key) => byMove(key, ({ freeLists }) => freeLists[key]));
  const black = byMove(
    "Black",
    ({ side, winRate }) => 100 * (side === "X" ? winRate : 1 - winRate),
  );
  const values = pressure.recycledValues
    .map((count, bin) => [`${10 * bin}–${10 * bin + 10}%`, count] as const);
  const ticks = log.events.map(({ type, timestamp }) => (
    { row: type, kind: type, start: timestamp / 1000, end: timestamp / 1000 }
  ));
  const rows = games.map((
    { moves, black, white },
    i,
  ) => [i + 1, black, white, html`<code>${moves}</code>`]);
  return html`${[
    table(["Total", ""], totals(result)),
    section(
      "Pool occupancy",
      "Live nodes at the end of each search, before the move prunes them.",
      lineChart(occupancy, { x, y: "nodes" }),
    ),
    section(
      "Free-list balance",
      "Free nodes on the workgroups' lists at the same moments. Every move evens them out.",
      lineChart(balance, { x, y: "nodes in a list" }),
    ),
    section(
      "Recycled values",
      "The mean result of the nodes whose leaves were recycled, for the player who moved there.",
      pool.recycled === 0
        ? "Nothing was recycled."
        : barChart(values, { x: "mean result", y: "nodes" }),
    ),
    section(
      "Win rate",
      "The mean result of the chosen move, from Black's side.",
      lineChart([black], { x, y: "%", yIncludes: [0, 100] }),
    ),
    section(
      "Events",
      "The search's log, as the event ring delivered it.",
      timeline(ticks, "seconds"),
    ),
    section("Games", "Discs on the final board.", table(["Game", "Black", "White", "Moves"], rows)),
  ]}`;
}

export const view: View<SelfplayConfig, SelfplayResult> = {
  workload: selfplay,
  summary,
  report,
  failed: ({ pool }) => pool.leaked !== 0 || pool.freedTwice !== 0,
};
