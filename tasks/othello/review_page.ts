/** The body of `analyze --report`. */
import { forBlack, sideName } from "../../src/othello/board.ts";
import { moveName } from "../../src/othello/notation.ts";
import type { Mistake, Review, ReviewedPosition } from "../../src/othello/review.ts";
import { lineChart } from "../report/charts.ts";
import { type Content, type Html, html } from "../report/html.ts";
import { section, styleSheet } from "../report/page.ts";
import style from "./board.css" with { type: "text" };
import { boardSvg } from "./board_svg.ts";
import { lineText, mistakeOf, mistakeText, summaryLines, titleOf, verdict } from "./review_text.ts";

const MAX_BOARDS = 2000;
const KEY = "Numbers are discs for the side to move, with the best move in yellow.";

function figure(reviewed: ReviewedPosition, heading: string, mistake?: Mistake): Html {
  const { position, analysis } = reviewed;
  const caption = [
    html`<b>${mistake ? mistakeText(mistake) : heading}</b>`,
    html`<div>${verdict(position, analysis)}</div>`,
    html`<div class="note">${lineText(analysis)}</div>`,
  ];
  const parts = [boardSvg(reviewed), html`<figcaption>${caption}</figcaption>`];
  return html`<figure class="${mistake ? "mistake" : ""}">${parts}</figure>`;
}

function gallery(figures: Content): Html {
  return html`<div class="boards">${figures}</div>`;
}

function list(lines: readonly string[]): Html {
  return html`<ul>${lines.map((line) => html`<li>${line}</li>`)}</ul>`;
}

function gameSection(review: Review): Html {
  const { positions, mistakes } = review;
  const points = positions.map(({ position, analysis, moveNumber }) =>
    [moveNumber - 1, forBlack(analysis.score, position.side)] as const
  );
  const axes = { x: "moves played", y: "discs for Black", yIncludes: [-4, 4] };
  const figures = positions.map((reviewed) => {
    const { position: { side }, moveNumber, played } = reviewed;
    const heading = played === undefined
      ? "Last position"
      : `${moveNumber}. ${sideName(side)}: ${moveName(played)}`;
    return figure(reviewed, heading, mistakeOf(review, reviewed));
  });
  return section(titleOf(review), `${KEY} The move played is framed.`, [
    review.game.note ? html`<p>Note: ${review.game.note}</p>` : [],
    lineChart([{ name: "evaluation", points }], axes),
    mistakes.length > 0 ? list(mistakes.map(mistakeText)) : html`<p>No mistakes found.</p>`,
    summaryLines(review).map((line) => html`<p>${line}</p>`),
    gallery(figures),
  ]);
}

export function reviewPage(reviews: readonly Review[], errors: readonly string[]): Content {
  let boards = 0;
  const drawn = reviews.filter(({ positions }) => (boards += positions.length) <= MAX_BOARDS);
  const lone = drawn.filter(({ game }) => game.moves.length === 0)
    .map((review) => figure(review.positions[0], titleOf(review)));
  const cut = `A page holds ${MAX_BOARDS} boards. Choose other games with --games.`;
  return [
    styleSheet(style),
    errors.length > 0 ? section("Not analysed", "These could not be read.", list(errors)) : [],
    drawn.length < reviews.length
      ? section(`Only the first ${drawn.length} are drawn`, cut, [])
      : [],
    lone.length > 0 ? section("Positions", KEY, gallery(lone)) : [],
    drawn.filter(({ game }) => game.moves.length > 0).map(gameSection),
  ];
}
