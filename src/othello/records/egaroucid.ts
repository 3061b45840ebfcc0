/** A game that Egaroucid saved: JSON with the players, a memo, and a position for each number of discs. */
import { InputError } from "../../gpu/errors.ts";
import { isRecord } from "../../io/exact_json.ts";
import type { Position } from "../board.ts";
import { boardString } from "../notation.ts";
import { type Entry, playersOf, Replay } from "./record.ts";

type Fields = Readonly<Record<string, unknown>>;

export function isEgaroucid(game: unknown): game is Fields {
  return isRecord(game) && ("black_player" in game ||
    Object.values(game).some((each) => isRecord(each) && "board_player" in each));
}

/** Its bit 63 is a1. A writer with only signed integers makes such a board negative. */
function discsIn(fields: Fields, key: string, place: string): bigint {
  const bits = fields[key];
  if (typeof bits !== "bigint" || bits < -(2n ** 63n) || bits >= 2n ** 64n) {
    throw new InputError(`${place}: expected "${key}" as an integer of 64 bits`);
  }
  const digits = [...BigInt.asUintN(64, bits).toString(2).padStart(64, "0")];
  return BigInt(`0b${digits.reverse().join("")}`);
}

function positionIn(fields: Fields, place: string): Position {
  const [own, foe] = ["board_player", "board_opponent"].map((key) => discsIn(fields, key, place));
  if (own & foe) throw new InputError(`${place}: both players have a disc on one square`);
  if (fields.player !== 0n && fields.player !== 1n) {
    throw new InputError(`${place}: expected "player" as 0 for Black or 1 for White`);
  }
  return { own, foe, side: fields.player === 0n ? "X" : "O" };
}

function squareOf(bit: unknown): number {
  if (typeof bit === "bigint" && bit >= 0n && bit < 64n) return 63 - Number(bit);
  throw new InputError('expected "policy" from 0 to 63');
}

export function readEgaroucid(game: Fields): ReturnType<Entry["read"]> {
  let replay: Replay | undefined;
  // JavaScript lists integer keys in rising order.
  for (const discs of Object.keys(game).filter((key) => /^\d{1,2}$/.test(key))) {
    const [fields, place] = [Object(game[discs]) as Fields, `the position with ${discs} discs`];
    const position = positionIn(fields, place);
    replay?.add(() => squareOf(fields.policy));
    replay ??= new Replay(position);
    if (boardString(replay.position) !== boardString(position)) {
      throw new InputError(
        `${place} does not follow from the move before it; were the file's numbers rounded?`,
      );
    }
  }
  if (!replay) throw new InputError('expected positions under their numbers of discs, as "4"');
  const [black, white, note] = ["black_player", "white_player", "memo"]
    .map((key) => typeof game[key] === "string" ? game[key] : "");
  return { start: replay.start, moves: replay.moves, players: playersOf(black, white), note };
}
