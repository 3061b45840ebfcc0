/** How the page words a game's players, actions and results. */
import type { Shown } from "./game_worker.ts";
import type { Move, Seat } from "./kept.ts";

/** What the wording depends on. */
export type Scene = Shown & { readonly seat: Seat };

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

export function playerName({ seat, players }: Scene, player: Move["by"]): string {
  if (player === "chance") return "Chance";
  if (player === seat) return "You";
  return players === 1 || players === 2 && seat !== null ? "The bot" : `Player ${player + 1}`;
}

/** The names are for the players' actions. Chance may use the same numbers for other things. */
export function actionName({ actionNames }: Shown, { action, by }: Move): string {
  return String(by === "chance" ? action : actionNames?.[action] ?? action);
}

function resultOf(scene: Scene, results: readonly number[]): string {
  if (results.length === 1) return `The game is over, with a result of ${percent(results[0])}.`;
  const best = Math.max(...results);
  const winners = [...results.keys()].filter((player) => results[player] === best);
  const names = winners.map((player) => playerName(scene, player));
  const verdict = winners.length === results.length
    ? "A draw."
    : `${names.join(" and ")} ${winners.length > 1 || winners[0] === scene.seat ? "win" : "wins"}.`;
  if (results.every((result) => result === 0 || result === 1 || best === 0.5)) return verdict;
  const shares = results.map((result, player) => `${playerName(scene, player)} ${percent(result)}`);
  return `${verdict} ${shares.join(", ")}.`;
}

export function statusOf(scene: Scene): string {
  const { player, results } = scene.position;
  if (player === null) return resultOf(scene, results!);
  if (player === "chance") return "Chance is throwing…";
  return player === scene.seat ? "Your move." : `${playerName(scene, player)} is thinking…`;
}

/** The last player's move, and what chance has thrown since. */
export function lastMoveOf(scene: Scene, moves: readonly Move[]): string {
  const start = Math.max(0, moves.findLastIndex(({ by }) => by !== "chance"), moves.length - 4);
  return moves.slice(start).map((move) =>
    `${playerName(scene, move.by)} ${move.by === "chance" ? "threw" : "played"} ${
      actionName(scene, move)
    }.`
  ).join(" ");
}
