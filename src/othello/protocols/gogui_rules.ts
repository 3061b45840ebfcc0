/** The commands through which GoGui learns the rules of a game that is not Go. */
import {
  discs,
  finalScore,
  forBlack,
  isOver,
  legalMoves,
  type Position,
  sideName,
} from "../board.ts";
import { boardString } from "../notation.ts";
import { capitalMove } from "./protocol.ts";

function result(position: Position): string {
  if (!isOver(position)) return "The game is not over.";
  const { black, white } = discs(position);
  const lead = forBlack(finalScore(position), position.side);
  const winner = `${sideName(lead > 0 ? "X" : "O")} wins by ${Math.abs(lead)}`;
  return `${lead === 0 ? "A draw" : winner}. Black has ${black} discs and White ${white}.`;
}

export const GOGUI_RULES: Readonly<Record<string, (position: Position) => string>> = {
  "gogui-rules_game_id": () => "Othello",
  "gogui-rules_board_size": () => "8",
  // GoGui numbers rows from the bottom, so row 8 goes first for each square to keep its name.
  "gogui-rules_board": (position) =>
    boardString(position).replaceAll("-", ".").match(/.{8}/g)!.reverse().join("\n"),
  "gogui-rules_legal_moves": (position) =>
    legalMoves(position).map((move) => capitalMove(move, "pass")).join(" "),
  "gogui-rules_side_to_move": ({ side }) => sideName(side).toLowerCase(),
  // GoGui shows these beside the clocks, where an Othello player looks for the discs.
  "gogui-rules_captured_count": (position) => `${discs(position).black} ${discs(position).white}`,
  "gogui-rules_final_result": result,
};
