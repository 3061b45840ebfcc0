import type { OthelloMatchGame } from "../../src/othello/match/game_record.ts";
import type { MatchResult } from "../../src/workloads/match.ts";
import { cutOffLines, percent, withTails } from "../lib/format.ts";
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

function gameRows({ games }: MatchResult): string[][] {
  return games.map((game, i) => [
    String(i + 1),
    game.firstPlays === "X" ? "as Black" : "as White",
    outcome(game),
    game.moves,
  ]);
}

function totals(result: MatchResult): string[] {
  const { first, second, wins, draws, losses, score, scoreInterval, eloInterval, games } = result;
  if (score === null) return ["No game was finished."];
  const eloRange = eloInterval.map((elo, i) => eloText(elo, scoreInterval[i])).join(" to ");
  return [
    `${first.name} against ${second.name}: ${wins} won, ${draws} drawn, ${losses} lost`,
    ...cutOffLines(result.cutOffGames),
    `Score ${percent(score)} (95% interval ${scoreInterval.map(percent).join(" to ")})`,
    `Elo ${eloText(result.elo, score)} (95% interval ${eloRange})`,
    ...[first, second].map(({ name, medianMoveSeconds: usual, longestMoveSeconds: longest }) =>
      `${name}: ${Math.round(usual * 1000)} ms a move, at most ${Math.round(longest * 1000)} ms`
    ),
    ...games.flatMap(({ fault }, i) =>
      fault ? `Game ${i + 1}: ${result[fault.by].name} forfeited: ${fault.error}` : []
    ),
  ];
}

function summary(result: MatchResult): string {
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
    section(
      "Games",
      "Discs are Black's, then White's.",
      table(["#", "Played", "Result", "Moves"], gameRows(result)),
    ),
  ]}`;
}

export const view: View<MatchResult> = {
  summary,
  report,
  failed: ({ games }) => games.some(({ fault }) => fault),
};
