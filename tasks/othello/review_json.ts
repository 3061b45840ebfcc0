import { boardString, moveName } from "../../src/othello/notation.ts";
import type { Review, ReviewedPosition } from "../../src/othello/review.ts";

function nameOrNull(move: number | null | undefined): string | null {
  return typeof move === "number" ? moveName(move) : null;
}

function positionJson({ position, analysis, moveNumber, played }: ReviewedPosition): object {
  const { best, score, exact, winRate, moves, principalLine, simulations, seconds } = analysis;
  return {
    moveNumber,
    board: boardString(position),
    side: position.side,
    played: nameOrNull(played),
    best: nameOrNull(best),
    score,
    exact,
    winRate,
    principalLine: principalLine.map(moveName),
    moves: moves.map(({ move, visits, winRate, score, exact }) => (
      { move: moveName(move), visits, winRate, score, exact }
    )),
    simulations,
    seconds,
  };
}

export function reviewsJson(
  reviews: readonly Review[],
): Record<"games" | "positions" | "mistakes", object[]> {
  return {
    games: reviews.map((
      { game: { number, players = null, note = null }, losses, imposed, imposedGuessed },
    ) => (
      { game: number, players, note, losses, imposed, imposedGuessed }
    )),
    positions: reviews.flatMap(({ game, positions }) =>
      positions.map((each) => ({ game: game.number, ...positionJson(each) }))
    ),
    mistakes: reviews.flatMap(({ game, mistakes }) =>
      mistakes.map((each) => (
        { game: game.number, ...each, played: moveName(each.played), best: moveName(each.best) }
      ))
    ),
  };
}
