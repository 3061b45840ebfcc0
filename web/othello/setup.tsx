/** Setting up a position, on a board that stands in for the game's until it is done. */
import { boardString, parseBoard, type Position, type Side, START } from "../../src/othello/mod.ts";
import { Choice } from "../shared/controls.tsx";
import { type JSX, useState } from "../shared/preact.ts";
import { Board } from "./board.tsx";
import { Turn } from "./game_tree.ts";

const BRUSHES = [["Black disc", "X"], ["White disc", "O"], ["Erase", "-"]] as const;
const SIDES = [["Black to move", "X"], ["White to move", "O"]] as const;

interface Props {
  readonly from: Position;
  /** With nothing if the visitor gave up. */
  onEnd(position?: Position): void;
}

export function Setup({ from, onEnd }: Props): JSX.Element {
  const [cells, setCells] = useState(boardString(from));
  const [side, setSide] = useState<Side>(from.side);
  const [brush, setBrush] = useState<string>("X");
  const position = parseBoard(cells + side);
  const paint = (square: number): void =>
    setCells([...cells].with(square, cells[square] === brush ? "-" : brush).join(""));
  return (
    <>
      <Choice label="What a square gets" options={BRUSHES} value={brush} onChoose={setBrush} />
      <Board turn={new Turn(position)} showScores={false} mayMove editing onMove={paint} />
      <Choice label="Whose turn it is" options={SIDES} value={side} onChoose={setSide} />
      <div class="row spread">
        <div class="row">
          <button type="button" onClick={() => setCells("-".repeat(64))}>Clear</button>
          <button type="button" onClick={() => (setCells(boardString(START)), setSide("X"))}>
            Start
          </button>
        </div>
        <div class="row">
          <button type="button" onClick={() => onEnd()}>Cancel</button>
          <button
            type="button"
            class="primary"
            disabled={!/[XO]/.test(cells)}
            onClick={() => onEnd(position)}
          >
            Done
          </button>
        </div>
      </div>
    </>
  );
}
