/** Actions, analyses and results of any game, as text. */
import type { PlayableGame } from "../../src/games/playable.ts";
import type { AnalysedMove, Analysis } from "../../src/learning/analysis.ts";
import { columns, percent } from "../lib/format.ts";

const MOST_MOVES_SHOWN = 10;

/** For a player's action. Chance's have no names. */
export function actionName({ actionNames }: PlayableGame, action: number): string {
  return actionNames?.[action] ?? String(action);
}

export function worthText({ value, proven }: { value?: number | null; proven?: boolean }): string {
  return `${proven ? "exactly " : ""}${percent(value ?? 0)}`;
}

export function resultsText(results: readonly number[]): string {
  if (results.length === 1) return `The result is ${percent(results[0])}`;
  return `The results are ${
    results.map((result, player) => `${percent(result)} for player ${player}`).join(", ")
  }`;
}

export function movesTable(game: PlayableGame, moves: readonly AnalysedMove[]): string {
  const rows = moves.slice(0, MOST_MOVES_SHOWN).map((move) => {
    const name = actionName(game, move.action);
    const label = name === String(move.action) ? name : `${name} (${move.action})`;
    return [`  ${label}`, worthText(move), String(move.visits), percent(move.prior)];
  });
  const more = moves.length > rows.length ? `\n  and ${moves.length - rows.length} more` : "";
  return columns([["  Action", "Value", "Visits", "Prior"], ...rows]) + more;
}

export function analysisText(game: PlayableGame, analysis: Analysis): string {
  const { line, player, best, moves, results, error } = analysis;
  if (error) return `Line ${line}: not analysed: ${error}`;
  if (results) return `Line ${line}: the game is over. ${resultsText(results)}.`;
  if (player === "chance") return `Line ${line}: chance moves, with ${moves.length} outcomes.`;
  const verdict = `plays ${actionName(game, best!)} and expects ${worthText(analysis)}`;
  return `Line ${line}: player ${player} ${verdict}.\n${movesTable(game, moves)}`;
}
