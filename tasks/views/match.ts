import type { OthelloMatchGame } from "../../src/othello/match/game_record.ts";
import { mean } from "../../src/search/play/elo.ts";
import type { MatchResult } from "../../src/workloads/match.ts";
import type { BotMatchResult } from "../../src/workloads/match_any_game.ts";
import type { EngineMatchResult } from "../../src/workloads/match_engines.ts";
import { cutOffLines, duration, grouped, percent, withTails } from "../lib/format.ts";
import { lineChart } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section, table, textLines } from "../report/page.ts";
import type { View } from "./view.ts";

function eloText(elo: number | null, share: number): string {
  if (elo === null) return share === 0 ? "-∞" : "+∞";
  return `${elo <= -0.5 ? "-" : "+"}${Math.abs(elo).toFixed(0)}`;
}

function outcome({ points, black, white, resigned, fault, cutOff }: OthelloMatchGame): string {
  if (cutOff) return "cut off";
  const word = points === 1 ? "won" : points === 0 ? "lost" : "drew";
  return `${word} ${fault ? "by forfeit" : resigned ? "by resignation" : `${black}-${white}`}`;
}

function gameRows({ games }: EngineMatchResult): string[][] {
  return games.map((game, i) => [
    String(i + 1),
    game.firstPlays === "X" ? "as Black" : "as White",
    outcome(game),
    game.moves,
  ]);
}

function engineLines(result: EngineMatchResult): string[] {
  const { first, second, games } = result;
  return [
    ...[first, second].map(({ name, medianMoveSeconds: usual, longestMoveSeconds: longest }) =>
      `${name}: a median of ${Math.round(usual * 1000)} ms a move, at most ${
        Math.round(longest * 1000)
      } ms`
    ),
    ...games.flatMap(({ fault }, i) =>
      fault ? `Game ${i + 1}: ${result[fault.by].name} forfeited: ${fault.error}` : []
    ),
  ];
}

function botLines({ games, seats, meanResults, openings, seconds }: BotMatchResult): string[] {
  const bySeat = [...Map.groupBy(games, ({ firstSeat }) => firstSeat)].map(([seat, own]) =>
    `${percent(mean(own.map(({ points }) => points)))} as player ${seat}`
  );
  const meanScore = (side: number): string =>
    grouped(mean(games.map(({ scores }) => scores![side])));
  return [
    ...seats > 1 ? [`By seat: ${bySeat.join(", ")}`] : [],
    `Mean result ${meanResults!.map(percent).join(" against ")}`,
    ...games[0].scores ? [`Mean game score ${meanScore(0)} against ${meanScore(1)}`] : [],
    `Games: ${grouped(games.length)} in ${duration(seconds)}; different openings: ${
      grouped(openings)
    }`,
  ];
}

/** A long game's actions are left to `--json`. */
function botGames({ games, seats }: BotMatchResult): Html {
  const rows = games.map(({ firstSeat, points, returns, scores, cutOff, opening, actions }, i) => [
    String(i + 1),
    String(firstSeat),
    cutOff ? "cut off" : String(+points.toFixed(2)),
    (scores?.map(grouped) ?? returns.map(percent)).join(" : "),
    String(actions.length),
    opening.join(" "),
  ]);
  const note = seats === 1
    ? "Each plays the opening alone. Results are the first player's, then the second's."
    : "The seat and the points are the first player's. Results are in the order of the seats.";
  const headings = ["#", "Seat", "Points", "Results", "Actions", "Opening"];
  return section("Games", note, table(headings, rows));
}

function engineGames(result: EngineMatchResult): Html {
  const headings = ["#", "Played", "Result", "Moves"];
  return section("Games", "Discs are Black's, then White's.", table(headings, gameRows(result)));
}

function totals(result: MatchResult): string[] {
  const { first, second, wins, draws, losses, score, scoreInterval, eloInterval } = result;
  if (score === null) return ["No game was finished."];
  const eloRange = eloInterval.map((elo, i) => eloText(elo, scoreInterval[i])).join(" to ");
  return [
    `${first.name} against ${second.name}: ${wins} won, ${draws} drawn, ${losses} lost`,
    ...cutOffLines(result.cutOffGames),
    `Score ${percent(score)} (95% interval ${scoreInterval.map(percent).join(" to ")})`,
    `Elo ${eloText(result.elo, score)} (95% interval ${eloRange})`,
    ..."game" in result ? botLines(result) : engineLines(result),
  ];
}

function summary(result: MatchResult): string {
  if ("game" in result) return totals(result).join("\n");
  return [withTails(gameRows(result)), ...totals(result)].join("\n").trimStart();
}

function report(result: MatchResult): Html {
  let sum = 0;
  const points = result.games.map(({ points }, i) =>
    [i + 1, 100 * (sum += points) / (i + 1)] as const
  );
  const axes = { x: "games", y: "% of the points", yIncludes: [0, 100] };
  const note = `From the side of ${result.first.name}.`;
  return html`${[
    section("Result", note, textLines(totals(result))),
    section("Score so far", note, lineChart([{ name: "score", points }], axes)),
    "game" in result ? botGames(result) : engineGames(result),
  ]}`;
}

export const view: View<MatchResult> = {
  summary,
  report,
  failed: ({ games }) => games.some((game) => "fault" in game),
};
