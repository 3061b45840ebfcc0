/**
 * A review as a field of a link. Each position has an entry, and entries are joined by dots. An entry
 * is a list of numbers, each of two base64url digits, with the higher first:
 *
 * - the mistake that led here, as 4 × discs lost + 2 if proven + 1 if decisive, or else 0;
 * - if the position was reviewed: its time in tenths of a second, the best move (65 for none), the
 *   position's score, and the score of each legal move from a1 to h8.
 *
 * A score is 2 × (tenths of a disc + 640), + 1 if proven. An entry with nothing to say is empty.
 */
import { InputError, legalMoves, type MoveAnalysis } from "../../src/othello/mod.ts";
import type { Turn } from "./game_tree.ts";

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const MOST_TENTHS = 640;
const NO_MOVE = 65;

type Score = Pick<MoveAnalysis, "score" | "exact">;

function scoreCode({ score, exact }: Score): number {
  const tenths = Math.round(10 * Number(score.toFixed(1)));
  return 2 * (Math.max(-MOST_TENTHS, Math.min(tenths, MOST_TENTHS)) + MOST_TENTHS) + Number(exact);
}

function scoreOf(code: number): Score {
  return { score: ((code >> 1) - MOST_TENTHS) / 10, exact: code % 2 === 1 };
}

function numbersOf({ position, analysis, mistake, reviewedMs }: Turn): number[] {
  const blame = mistake
    ? 4 * Math.round(mistake.loss) + 2 * Number(mistake.exact) + Number(mistake.decisive)
    : 0;
  if (!analysis || reviewedMs === 0) return mistake ? [blame] : [];
  const moves = legalMoves(position).map((legal) =>
    analysis.moves.find(({ move }) => move === legal) ?? analysis
  );
  return [
    blame,
    reviewedMs / 100,
    analysis.best ?? NO_MOVE,
    ...[analysis, ...moves].map(scoreCode),
  ];
}

/** Empty if none of the turns has been reviewed. */
export function encodeReview(turns: readonly Turn[]): string {
  const digits = (value: number): string => DIGITS[value >> 6] + DIGITS[value & 63];
  return turns.map((turn) => numbersOf(turn).map(digits).join("")).join(".").replace(/\.+$/, "");
}

function refuse(): never {
  throw new InputError("its review is damaged, or does not fit its moves");
}

function restoreMistake(turn: Turn, code: number): void {
  const { parent, move, number } = turn;
  turn.mistake = {
    moveNumber: number,
    best: parent?.analysis?.best ?? refuse(),
    side: parent!.position.side,
    played: move!,
    loss: code >> 2,
    exact: (code & 2) > 0,
    decisive: (code & 1) > 0,
  };
}

function restoreScores(turn: Turn, [time, best, own, ...scores]: number[]): void {
  const legal = legalMoves(turn.position);
  const fits = own !== undefined && scores.length === legal.length &&
    (legal.includes(best) || legal.length === 0);
  if (!fits) refuse();
  // The page shows neither visits nor win rates, so a link does not carry them.
  const moves = legal
    .map((move, index) => ({ move, ...scoreOf(scores[index]), visits: 0, winRate: NaN }))
    .sort((a, b) => b.score - a.score);
  const principalLine = legal.length > 0 ? [best] : [];
  turn.reviewedMs = 100 * time;
  turn.settled = turn.children.length > 0;
  turn.analysis = {
    ...scoreOf(own),
    best: principalLine[0] ?? null,
    moves,
    principalLine,
    winRate: NaN,
    simulations: 0,
    seconds: time / 10,
    early: false,
  };
}

/** `turns` are in the order that `encodeReview` had them, with each after its parent. */
export function decodeReview(turns: readonly Turn[], text: string): void {
  text.split(".").forEach((entry, index) => {
    if (!turns[index] || !/^([\w-]{2})*$/.test(entry)) refuse();
    const [blame, ...rest] = (entry.match(/../g) ?? []).map(([high, low]) =>
      64 * DIGITS.indexOf(high) + DIGITS.indexOf(low)
    );
    if (blame) restoreMistake(turns[index], blame);
    if (rest.length > 0) restoreScores(turns[index], rest);
  });
}
