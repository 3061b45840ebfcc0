import {
  boardString,
  legalMoves,
  type MoveAnalysis,
  moveName,
  scoreText,
} from "../../src/othello/mod.ts";
import { type JSX, useState } from "../shared/preact.ts";
import type { Turn } from "./game_tree.ts";

const EIGHT = [0, 1, 2, 3, 4, 5, 6, 7];
const STEPS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const OWNERS: Readonly<Record<string, string>> = { X: "black", O: "white" };

interface Props {
  readonly turn: Turn;
  readonly showScores: boolean;
  readonly mayMove: boolean;
  /** Every square takes a click, and no move is shown. */
  readonly editing?: boolean;
  onMove(square: number): void;
}

function Score({ score, exact }: MoveAnalysis): JSX.Element {
  return <span class={exact ? "score proven" : "score"}>{scoreText(score, exact)}</span>;
}

export function Board({ turn, showScores, mayMove, editing, onMove }: Props): JSX.Element {
  const [focused, setFocused] = useState(19);
  const cells = boardString(turn.position);
  const legal = editing ? [] : legalMoves(turn.position);
  const analysis = showScores ? turn.analysis : undefined;
  const last = turn.path.findLast(({ number, parent }) => number !== parent?.number)?.move;

  function moveFocus(event: KeyboardEvent): void {
    if (!STEPS[event.key]) return;
    event.preventDefault();
    const [across, down] = STEPS[event.key];
    const square = ((focused >> 3) + down & 7) * 8 + (focused + across & 7);
    (event.currentTarget as HTMLElement).querySelectorAll("button")[square].focus();
  }

  function cell(square: number): JSX.Element {
    const owner = OWNERS[cells[square]];
    const isLegal = legal.includes(square);
    const scored = analysis?.moves.find(({ move }) => move === square);
    const best = analysis?.best === square;
    const mistaken = showScores && turn.next?.mistake?.played === square;
    const label = [
      moveName(square),
      owner ?? (isLegal ? "legal" : "empty"),
      square === last && "last move",
      scored && scoreText(scored.score, scored.exact),
      scored?.exact && "proven",
      best && "best",
      mistaken && "the mistake",
    ];
    return (
      <div role="gridcell" key={square}>
        <button
          type="button"
          class={[
            isLegal && "legal",
            best && "best",
            square === last && "last",
            mistaken && "mistaken",
          ].filter(Boolean)
            .join(" ")}
          tabIndex={square === focused ? 0 : -1}
          aria-label={label.filter(Boolean).join(", ")}
          aria-disabled={!editing && (!isLegal || !mayMove)}
          onFocus={() => setFocused(square)}
          onClick={() => onMove(square)}
        >
          {owner
            ? <span class={`disc ${owner}`} />
            : scored
            ? <Score {...scored} />
            : isLegal && <span class="dot" />}
        </button>
      </div>
    );
  }

  return (
    <div class="board-frame">
      <div class="files" aria-hidden="true">
        {[..."abcdefgh"].map((file) => <span key={file}>{file}</span>)}
      </div>
      <div class="ranks" aria-hidden="true">
        {EIGHT.map((rank) => <span key={rank}>{rank + 1}</span>)}
      </div>
      <div class="board" role="grid" aria-label="Board" onKeyDown={moveFocus}>
        {EIGHT.map((row) => (
          <div role="row" key={row}>{EIGHT.map((column) => cell(8 * row + column))}</div>
        ))}
      </div>
    </div>
  );
}
