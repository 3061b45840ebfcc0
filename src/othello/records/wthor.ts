/** WTHOR `.wtb`, the French Othello Federation's database of tournament games. */
import { InputError } from "../../gpu/errors.ts";
import { START } from "../board.ts";
import { type Entry, Replay, requireGameCount } from "./record.ts";

const HEADER_BYTES = 16;
const GAME_BYTES = 68;
const MOVES_OFFSET = 8;

/** The header starts with a date (century, year, month, day) that no text in any encoding does. */
export function isWthor([century, , month, day, , , high, highest]: Uint8Array): boolean {
  const plausibleDate = century < 32 && month <= 12 && day <= 31;
  return plausibleDate && (high === 0 && highest === 0 || century === 19 || century === 20);
}

function squareOf(code: number): number {
  const [row, column] = [Math.floor(code / 10), code % 10];
  if (row >= 1 && row <= 8 && column >= 1 && column <= 8) return (row - 1) * 8 + column - 1;
  throw new InputError(`expected 10 × row + column, found ${code}`);
}

function readGame(record: Uint8Array): Replay {
  const codes = record.subarray(MOVES_OFFSET);
  const replay = new Replay(START);
  const played = codes.subarray(0, codes.findLastIndex((code) => code !== 0) + 1);
  for (const code of played) replay.add(() => squareOf(code));
  return replay;
}

export function wthorEntries(bytes: Uint8Array): Entry[] {
  if (bytes.length < HEADER_BYTES) throw new InputError("the WTHOR header is cut short");
  const declared = new DataView(bytes.buffer, bytes.byteOffset).getUint32(4, true);
  const [size, kind] = bytes.subarray(12);
  if (size !== 0 && size !== 8) {
    throw new InputError(`the games are on a ${size}×${size} board; only 8×8 is supported`);
  }
  if (declared === 0 || kind === 1) {
    throw new InputError("this WTHOR file holds no games; they are in the .wtb files");
  }
  requireGameCount(declared);
  const whole = Math.min(declared, Math.floor((bytes.length - HEADER_BYTES) / GAME_BYTES));
  const entries = Array.from({ length: whole }, (_, index): Entry => {
    const offset = HEADER_BYTES + index * GAME_BYTES;
    return { read: () => readGame(bytes.subarray(offset, offset + GAME_BYTES)) };
  });
  const excess = bytes.length - HEADER_BYTES - declared * GAME_BYTES;
  if (excess >= 0 && excess < GAME_BYTES) return entries;
  const read = (): never => {
    const found = excess < 0 ? "ends here" : "goes on";
    throw new InputError(`the header counts ${declared} games, but the file ${found}`);
  };
  return [...entries, { read }];
}
