/** One round of training on the host, a game and a weight at a time. Values are sixteenths of a disc. */
import {
  empties,
  forBlack,
  isOver,
  legalMoves,
  mustPass,
  opponent,
  PASS,
  play,
  type Position,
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
  searches?: boolean;
}

function hash(value: number) {
  let word = Math.imul(value ^ value >>> 16, 0x85ebca6b);
  word = Math.imul(word ^ word >>> 13, 0xc2b2ae35);
  return (word ^ word >>> 16) >>> 0;
}

/** Values are for the side that moves. `foreseen` is what a search added to the move's own value. */
type Chooser = (
  position: Position,
  dice: { seed: number; blind: boolean },
  weights: Int16Array,
) => { move: number; best: number; foreseen: number };

function valued(position: Position, weights: Int16Array) {
  const moves = isOver(position) ? [PASS] : legalMoves(position);
  return moves.map((move) => {
    const { own, foe, side } = position;
    const child = move === PASS
      ? { own: foe, foe: own, side: opponent(side) }
      : play(position, move);
    return { move, child, value: -16 * twinScore(child, weights) };
  });
}

function bestBy<T>(items: T[], merit: (item: T, index: number) => number) {
  const merits = items.map(merit);
  return items[merits.indexOf(Math.max(...merits))];
}

const glance: Chooser = (position, { seed, blind }, weights) => {
  const moves = valued(position, weights);
  const { move } = bestBy(
    moves,
    ({ move, value }) => value + hash(seed + move) % (blind ? 2 ** 20 : 32),
  );
  return { move, best: Math.max(...moves.map(({ value }) => value)), foreseen: 0 };
};

const search: Chooser = (position, { seed, blind }, weights) => {
  const top = (moves: ReturnType<typeof valued>, count: number) =>
    moves.toSorted((a, b) => b.value - a.value || b.move - a.move).slice(0, count);
  const moves = valued(position, weights);
  const searched = top(moves, 3).map((each) => {
    const replies = top(valued(each.child, weights), 2);
    return {
      ...each,
      deep: Math.min(...replies.map(({ child }) => top(valued(child, weights), 1)[0].value)),
    };
  });
  const best = Math.max(...searched.map(({ deep }) => deep));
  if (blind || (best > 16 * 16 && empties(position) > 20)) {
    const { move } = bestBy(
      moves,
      ({ move, value }) => blind ? hash(seed + move) % 2 ** 20 : -Math.abs(value),
    );
    return { move, best, foreseen: 0 };
  }
  const { move, value, deep } = bestBy(searched, ({ deep }, i) => deep + hash(seed + i) % 16);
  return { move, best, foreseen: deep - value };
};

/** Each position in which a disc was placed, and what its best move says it was worth to Black. */
function playGame(game: number, round: TwinRound, weights: Int16Array) {
  let seed = hash(hash(round.seed + 0x9e3779b9) + game);
  const randomPlies = seed % (round.openingPlies + 1);
  const turns = [];
  for (let position = START; !isOver(position);) {
    seed = hash(seed + turns.length);
    const blind: boolean = turns.length < randomPlies || (seed >>> 8) < round.exploration * 2 ** 24;
    const { move, best, foreseen } = (round.searches ? search : glance)(
      position,
      { seed, blind },
      weights,
    );
    const discount = forBlack(Math.trunc(round.lambda * foreseen), position.side);
    turns.push({ position, target: forBlack(best, position.side), discount });
    position = play(position, move);
    if (mustPass(position)) position = play(position, PASS);
  }
  return turns;
}

/** TD(λ) by its definition: a position's error is every later surprise, discounted. */
function samplesOf(game: number, round: TwinRound, weights: Int16Array) {
  const turns = playGame(game, round, weights);
  const surprises = turns.map(({ position, target, discount }, ply) =>
    (ply === 0 ? 0 : target - forBlack(16 * twinScore(position, weights), position.side)) - discount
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
