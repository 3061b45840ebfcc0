/** Games as text that Kiln and other programs read. */
import { oneOf } from "../../io/input_errors.ts";
import { isStart, PASS } from "../board.ts";
import { boardString, moveName, transcript } from "../notation.ts";
import type { GameRecord } from "./record.ts";

type Written = Pick<GameRecord, "start" | "moves" | "players">;

export function gameLine({ start, moves }: Written): string {
  return `${isStart(start) ? "" : `${boardString(start)} ${start.side}`} ${transcript(moves)}`
    .trim();
}

/** GGF has no escapes, so characters that would close the tag or the game are replaced. */
function nameTag(tag: string, name = ""): string {
  const safe = name.replaceAll("[", "(").replaceAll("]", ")").replace(/[;\s]+/g, " ");
  return name ? `${tag}[${safe}]` : "";
}

export function ggfOf({ start, moves, players }: Written): string {
  const board = `${boardString(start)} ${start.side}`.replaceAll("X", "*");
  const names = nameTag("PB", players?.black) + nameTag("PW", players?.white);
  const tags = moves.map((move, ply) =>
    `${(ply % 2 === 0) === (start.side === "X") ? "B" : "W"}[${
      move === PASS ? "PA" : moveName(move).toUpperCase()
    }]`
  );
  return `(;GM[Othello]${names}TY[8]BO[8 ${board}]${tags.join("")};)`;
}

/**
 * Writes a game on one line, which {@linkcode readRecords} reads back.
 *
 * @param game Its moves must include every pass. They are not checked.
 * @param form A transcript has no names, and starts with its board unless that is the usual one.
 * @throws {InputError} when the form is neither.
 *
 * @example
 * ```ts
 * import { readRecords, writeRecord } from "../mod.ts";
 *
 * console.log(writeRecord(readRecords("1. F5 D6").games[0], "transcript")); // f5d6
 * ```
 */
export function writeRecord(
  game: Pick<GameRecord, "start" | "moves" | "players">,
  form: "transcript" | "ggf",
): string {
  return oneOf("the form", form, ["transcript", "ggf"]) === "ggf" ? ggfOf(game) : gameLine(game);
}
