/** One round of training on the host, a game and a weight at a time. Values are sixteenths of a disc. */
import {
  forBlack,
  isOver,
  legalMoves,
  mustPass,
  PASS,
  play,
  START,
} from "../../../src/othello/board.ts";
import { PHASE_SIZE } from "../../../src/othello/patterns/shapes.ts";
import { twinEntries, twinScore } from "../patterns/twin.ts";

export interface TwinRound {
  seed: number;
  firstGame: number;
  games: number;
  openingPlies: number;
  exploration: number;
  lambda: number;
  rate: number;
}

function hash(value: number) {
  let word = Math.imul(value ^ value >>> 16, 0x85ebca6b);
  word = Math.imul(word ^ word >>> 13, 0xc2b2ae35);
  return (word ^ word >>> 16) >>> 0;
}

/** Each position in which a disc was placed, and what its best move says it was worth to Black. */
function playGame(game: number, round: TwinRound, weights: Int16Array) {
  let seed = hash(hash(round.seed + 0x9e3779b9) + game);
  const randomPlies = seed % (round.openingPlies + 1);
  const turns = [];
  for (let position = START; !isOver(position);) {
    seed = hash(seed + turns.length);
    const blind: boolean = turns.length < randomPlies || (seed >>> 8) < round.exploration * 2 ** 24;
    const choices = legalMoves(position).map((move) => {
      const value = -16 * twinScore(play(position, move), weights);
      return { move, value, blurred: value + hash(seed + move) % (blind ? 2 ** 20 : 32) };
    });
    const best = Math.max(...choices.map(({ value }) => value));
    turns.push({ position, target: forBlack(best, position.side) });
    position = play(position, choices.toSorted((a, b) => b.blurred - a.blurred)[0].move);
    if (mustPass(position)) position = play(position, PASS);
  }
  return turns;
}

/** TD(λ) by its definition: a position's error is every later surprise, discounted. */
function samplesOf(game: number, round: TwinRound, weights: Int16Array) {
  const turns = playGame(game, round, weights);
  const surprises = turns.map(({ position, target }, ply) =>
    ply === 0 ? 0 : target - forBlack(16 * twinScore(position, weights), position.side)
  );
  return turns.map(({ position }, ply) => {
    const forward = surprises.slice(ply)
      .reduceRight((later, surprise) => Math.fround(surprise + round.lambda * later), 0);
    const rounded = Math.floor(Math.fround(forward + 0.5));
    return { position, error: forBlack(rounded, position.side), size: Math.abs(forward) };
  });
}

/** What the round adds to each weight, and the mean size of its errors in discs. */
export function twinRound(round: TwinRound, weights: Int16Array) {
  const samples = Array.from({ length: round.games }, (_, i) => round.firstGame + i)
    .flatMap((game) => samplesOf(game, round, weights));
  const table = () => new Float64Array(weights.length);
  const [errors, counts, pooledErrors, pooledCounts] = [table(), table(), table(), table()];
  for (const sample of samples) {
    const error = Math.min(Math.max(sample.error, -64 * 16), 64 * 16);
    for (const entry of twinEntries(sample.position)) {
      errors[entry] += error;
      counts[entry]++;
      const phase = Math.floor(entry / PHASE_SIZE);
      for (let other = 0; other < 16; other++) {
        const share = 0.4 ** Math.abs((other >> 1) - (phase >> 1)) *
          ((other ^ phase) & 1 ? 0.5 : 1);
        pooledErrors[entry + (other - phase) * PHASE_SIZE] += share * error;
        pooledCounts[entry + (other - phase) * PHASE_SIZE] += share;
      }
    }
  }
  const steps = errors.map((error, entry) => {
    const borrowed = 4 / (4 + counts[entry]);
    const mix = (own: number, pooled: number) => own + borrowed * (pooled - own);
    return mix(error, pooledErrors[entry]) /
      (36 * mix(counts[entry], pooledCounts[entry]) + 1 / round.rate);
  });
  return {
    steps,
    meanError: samples.reduce((sum, { size }) => sum + size, 0) / samples.length / 16,
  };
}
