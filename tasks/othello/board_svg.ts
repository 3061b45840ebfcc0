import { PASS, type Side, sideName } from "../../src/othello/board.ts";
import { boardString, scoreText } from "../../src/othello/notation.ts";
import type { ReviewedPosition } from "../../src/othello/review.ts";
import { type Html, html } from "../report/html.ts";

const CELL = 24;
const MARGIN = 12;
const SIZE = 8 * CELL;

function centre(square: number): [x: number, y: number] {
  return [((square & 7) + 0.5) * CELL, ((square >> 3) + 0.5) * CELL];
}

function path(kind: string, outline: string): Html {
  return html`<path class="${kind}" d="${outline}" />`;
}

function label(kind: string, [x, y]: [number, number], text: string | number): Html {
  return html`<text class="${kind}" x="${x}" y="${y}">${text}</text>`;
}

function emptyBoard(): Html[] {
  const lines = Array.from({ length: 8 }, (_, i) => `M${i * CELL} 0v${SIZE}M0 ${i * CELL}h${SIZE}`);
  const edges = [..."abcdefgh"].flatMap((letter, i) => [
    label("edge", [(i + 0.5) * CELL, -MARGIN / 2], letter),
    label("edge", [-MARGIN / 2, (i + 0.5) * CELL], i + 1),
  ]);
  return [path("felt", `M0 0h${SIZE}v${SIZE}H0z${lines.join("")}`), ...edges];
}

/** The discs, each move's score on its square, and a frame round the move that was played. */
export function boardSvg({ position, analysis, played = PASS }: ReviewedPosition): Html {
  const cells = [...boardString(position)];
  // A stroke of no length with round ends is a disc, so one short path holds a whole colour.
  const discsOf = (side: Side): Html =>
    path(side, cells.map((cell, i) => cell === side ? `M${centre(i).join(" ")}h0` : "").join(""));
  const scores = analysis.moves.filter(({ move }) => move !== PASS).map(({ move, score }) =>
    label(move === analysis.best ? "score best" : "score", centre(move), scoreText(score, true))
  );
  const [x, y] = centre(played).map((at) => at - CELL / 2);
  const frame = played === PASS ? [] : path("played", `M${x} ${y}h${CELL}v${CELL}h-${CELL}z`);
  const box = `${-MARGIN} ${-MARGIN} ${SIZE + MARGIN + 2} ${SIZE + MARGIN + 2}`;
  const name = `Board, ${sideName(position.side)} to move`;
  const marks = [emptyBoard(), discsOf("X"), discsOf("O"), scores, frame];
  return html`<svg class="board" viewBox="${box}" role="img" aria-label="${name}">${marks}</svg>`;
}
