/** Searches, and learning, that any checkout can be given. */
import type { EngineOptions } from "../../mod.ts";
import { randomModel } from "../../src/oracle/random_inputs.ts";
import { boardString } from "../../src/othello/notation.ts";
import { randomEndgame } from "../../tests/othello/solver/twin.ts";
import type { Subject } from "../checkout.ts";

/** Neither follows from the other, so every search starts with an empty tree. */
const OPENINGS = "f5d6c3d3c4f4\nf5f6e6f4";
const HOUR_MS = 3_600_000;

export function searching(evaluator: EngineOptions["evaluator"], simulations: number): Subject {
  return async ({ kiln: { Gpu, OthelloEngine, positionsOf, readRecords } }, owner) => {
    const positions = readRecords(OPENINGS).games.map((game) => positionsOf(game).at(-1)!);
    const gpu = owner.use(await Gpu.open());
    const engine = owner.use(await OthelloEngine.create(gpu, { evaluator, solver: false }));
    return async () => {
      for (const position of positions) {
        const found = await engine.analyze(position, {
          simulations: simulations / positions.length,
        });
        if (found.simulations < simulations / positions.length) {
          throw new Error("a search ended early");
        }
      }
    };
  };
}

export function solving(endgames: number, empties: number): Subject {
  return async ({ kiln: { Gpu, OthelloEngine, parseBoard } }, owner) => {
    const positions = Array.from({ length: endgames }, (_, i) => randomEndgame(i + 1, empties));
    const boards = positions.map((position) => `${boardString(position)} ${position.side}`);
    const gpu = owner.use(await Gpu.open());
    return async (restartClock) => {
      // A solver remembers good moves, so each run needs a new one.
      using engine = await OthelloEngine.create(gpu);
      restartClock();
      for (const board of boards) {
        const { exact } = await engine.analyze(parseBoard(board), { timeMs: HOUR_MS });
        if (!exact) throw new Error(`${board} was not solved`);
      }
    };
  };
}

export function selfPlay(games: number): Subject {
  return async ({ kiln: { CONNECT_FOUR, Forest, Gpu } }, owner) => {
    const gpu = owner.use(await Gpu.open());
    const options = { roots: games, simulations: 16, evaluator: "uniform" } as const;
    const forest = owner.use(await Forest.create(gpu, CONNECT_FOUR, options));
    return () => Array.fromAsync(forest.play({ games, start: CONNECT_FOUR.start }));
  };
}

export function searchingWithNetwork(roots: number): Subject {
  return async ({ kiln: { CONNECT_FOUR, Forest, Gpu, Oracle } }, owner) => {
    const { vocabularies } = CONNECT_FOUR.observation!;
    const model = randomModel(
      { vocabularies, width: 64, heads: 4, layers: 2, feedForward: 128 },
      1,
    );
    const gpu = owner.use(await Gpu.open());
    const evaluator = owner.use(await Oracle.load(gpu, model));
    const forest = owner.use(
      await Forest.create(gpu, CONNECT_FOUR, { roots, simulations: 8, evaluator }),
    );
    const emptyBoards = Array(roots).fill(new Uint8Array(forest.stateBytes));
    return async () => {
      await forest.reset(emptyBoards);
      await forest.search();
    };
  };
}

/** `learn` runs for a time and not for an amount of work, so it is stopped after a number of moves. */
export function learning(games: number, movesInEach: number): Subject {
  return async ({ kiln: { CONNECT_FOUR, Gpu, learn } }, owner) => {
    const gpu = owner.use(await Gpu.open());
    return (restartClock) => {
      const stop = new AbortController();
      return learn(gpu, CONNECT_FOUR, {
        games,
        signal: stop.signal,
        onProgress({ moves }): void {
          if (moves === games) restartClock();
          if (moves > games * movesInEach) stop.abort();
        },
      });
    };
  };
}
