import type { SelfplayResult } from "../../src/workloads/selfplay.ts";
import type { Turn } from "../../src/workloads/selfplay_ledger.ts";
import { cutOffLines, grouped } from "../lib/format.ts";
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

/** How a game ended, and its moves. */
function describe(game: SelfplayResult["games"][number]): [ending: string, moves: string] {
  const cutOff = game.cutOff ? " (cut off)" : "";
  if ("moves" in game) {
    const unfinished = game.finished ? "" : " (unfinished)";
    return [`Black ${game.black}, White ${game.white}${unfinished}${cutOff}`, game.moves];
  }
  const { actions, returns, score } = game;
  const results = returns?.map((result, player) => `player ${player} gets ${+result.toFixed(3)}`);
  const points = score === undefined ? [] : [`score ${grouped(score)}`];
  return [[...points, ...results ?? ["unfinished"]].join(", ") + cutOff, actions.join(" ")];
}

function summary(result: SelfplayResult): string {
  const games = result.games.map((game, index) => {
    const [ending, moves] = describe(game);
    // A long game's actions would bury its result; --json has them all.
    const shown = moves.replace(/^(.{400}\S*) .*/, "$1 …");
    const board = "board" in game && game.board ? `\n${game.board}` : "";
    return `Game ${index + 1}: ${ending}\n  ${shown}${board}`;
  });
  return [
    ...games,
    ...cutOffLines(result.cutOffGames),
    ...totals(result).map(([name, value]) => `${name}: ${value}`),
  ].join("\n");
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
  const worth = [...Map.groupBy(log.turns.entries(), ([, { side }]) => side === "O" ? "X" : side)]
    .map(([side, turns]): Series => ({
      name: side === "X" ? "Black" : `player ${side}`,
      points: turns.map(([index, { side, winRate }]) => [
        index + 1,
        100 * (side === "O" ? 1 - winRate : winRate),
      ]),
    }));
  const values = pressure.recycledValues
    .map((count, bin) => [`${10 * bin}–${10 * bin + 10}%`, count] as const);
  const ticks = log.events.map(({ type, timestamp }) => (
    { row: type, kind: type, start: timestamp / 1000, end: timestamp / 1000 }
  ));
  const rows = games.map(describe)
    .map(([ending, moves], index) => [index + 1, ending, html`<code>${moves}</code>`]);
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
      "The mean result of the chosen move, for the player named.",
      lineChart(worth, { x, y: "%", yIncludes: [0, 100] }),
    ),
    section(
      "Events",
      "The search's log, as the event ring delivered it.",
      timeline(ticks, "seconds"),
    ),
    section("Games", "How each ended.", table(["Game", "Result", "Moves"], rows)),
  ]}`;
}

export const view: View<SelfplayResult> = {
  summary,
  report,
  failed: ({ pool }) => pool.leaked !== 0 || pool.freedTwice !== 0,
};
