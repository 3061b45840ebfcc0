/** Reviews in words, for the terminal and for the report's captions. */
import { discs, finalScore, forBlack, type Position, sideName } from "../../src/othello/board.ts";
import type { Analysis } from "../../src/othello/engine.ts";
import { drawBoard, moveName, scoreText } from "../../src/othello/notation.ts";
import type { Mistake, Review, ReviewedPosition } from "../../src/othello/review.ts";
import { grouped, withTails } from "../lib/format.ts";

const LINE_MOVES = 12;

export function titleOf({ game: { number, moves, players } }: Review): string {
  const names = players ? `: ${players.black || "?"} (Black), ${players.white || "?"} (White)` : "";
  return `${moves.length > 0 ? "Game" : "Position"} ${number}${names}`;
}

export function lineText({ principalLine }: Analysis): string {
  return principalLine.slice(0, LINE_MOVES).map(moveName).join(" ");
}

export function resultText(position: Position): string {
  const { black, white } = discs(position);
  const score = forBlack(finalScore(position), position.side);
  const winner = `${sideName(score > 0 ? "X" : "O")} wins by ${Math.abs(score)}`;
  return `Game over, ${black}-${white}: ${score === 0 ? "a draw" : winner}`;
}

export function verdict(position: Position, { best, score, exact }: Analysis): string {
  if (best === null) return resultText(position);
  const value = `${scoreText(score, exact)}${exact ? " exactly" : ""}`;
  return `${sideName(position.side)} to move: ${moveName(best)} is best, ${value}`;
}

export function mistakeOf({ mistakes }: Review, reviewed: ReviewedPosition): Mistake | undefined {
  const { moveNumber, position: { side } } = reviewed;
  return mistakes.find((each) => each.moveNumber === moveNumber && each.side === side);
}

export function mistakeText(mistake: Mistake): string {
  const { moveNumber, side, played, best, loss, exact, decisive } = mistake;
  const cost = exact ? loss : `about ${loss.toFixed(0)}`;
  const move = `${moveNumber}. ${sideName(side)}'s ${moveName(played)}`;
  const text = `${move} loses ${cost} disc${loss === 1 ? "" : "s"}; ${moveName(best)} was best`;
  return decisive ? `${text}. This decided the game` : text;
}

/** What follows a list of mistakes. */
export function summaryLines({ mistakes, losses, imposed, imposedGuessed }: Review): string[] {
  const [black, white] = [losses.black, losses.white].map(Math.round);
  const opening = imposedGuessed
    ? `The first ${imposed} moves look like an XOT opening and are not judged; --imposed 0 judges them.`
    : `The first ${imposed} moves were imposed, and are not judged.`;
  return [
    ...mistakes.length > 0 ? [`Discs lost by mistakes: Black ${black}, White ${white}.`] : [],
    ...imposed > 0 ? [opening] : [],
  ];
}

export function movesText({ moves }: Analysis): string {
  const rows = moves.map(({ move, score, exact, winRate, visits }) => [
    moveName(move),
    scoreText(score, exact),
    `${Math.round(100 * winRate)}%`,
    grouped(visits),
    exact ? "exact" : "",
  ]);
  return withTails([["move", "score", "wins", "visits", ""], ...rows]);
}

function positionText({ position, analysis }: ReviewedPosition, lastMove?: number): string[] {
  const details = analysis.best === null
    ? []
    : [`Line: ${lineText(analysis)}`, movesText(analysis)];
  return [drawBoard(position, lastMove), verdict(position, analysis), ...details];
}

function gameText(review: Review): string[] {
  const { positions, mistakes } = review;
  const turns = positions.flatMap((reviewed) => {
    const { position: { side }, analysis, moveNumber, played } = reviewed;
    if (played === undefined) return [];
    const scoreOf = ({ score, exact }: Pick<Analysis, "score" | "exact">): string =>
      scoreText(score, exact);
    const choices = analysis.moves.map((each) => `${moveName(each.move)} ${scoreOf(each)}`);
    return [[
      `${moveNumber}.`,
      sideName(side),
      `${moveName(played)}${mistakeOf(review, reviewed) ? "?" : " "}`,
      scoreOf(analysis),
      analysis.principalLine.slice(0, 6).map(moveName).join(" ").padEnd(19),
      choices.join("  "),
    ]];
  });
  return [
    withTails([["", "side", "played", "score", "line".padEnd(19), "every move"], ...turns]),
    mistakes.length > 0 ? "Mistakes:" : "No mistakes found.",
    ...mistakes.map((mistake) => `  ${mistakeText(mistake)}`),
    ...summaryLines(review),
  ];
}

export function reviewText(review: Review): string {
  const { game, positions } = review;
  const last = positions.length - 1;
  return [
    titleOf(review),
    ...game.note ? [`Note: ${game.note}`] : [],
    ...game.moves.length > 0 ? gameText(review) : [],
    ...positionText(positions[last], game.moves[last - 1]),
  ].join("\n");
}
