/** Tests a network against its earlier selves and the game's own evaluator, and keeps the best. */
import type { Gpu } from "../gpu/gpu.ts";
import { Forest } from "../search/batch/forest.ts";
import { mean, scoreInterval } from "../search/play/elo.ts";
import { playMatch, pointsFor } from "../search/play/match.ts";
import { drawOpenings } from "../search/play/openings.ts";
import { forestPlayer } from "../search/play/searchers.ts";
import { standings } from "../search/play/standings.ts";
import { botOptions } from "./bot_options.ts";
import type { LearningTest, RivalScore } from "./history.ts";
import type { Encoding } from "./network/encoding.ts";
import { Network } from "./network/network.ts";
import type { Weights } from "./network/weights.ts";
import type { Settings } from "./options.ts";

interface Contestant extends Disposable {
  readonly forest: Forest;
  /**
   * In a one-player game, this contestant's results. They do not depend on a rival, so they are
   * played once and reused.
   */
  alone?: readonly number[];
}

interface Setup {
  readonly gpu: Gpu;
  readonly encoding: Encoding;
  readonly settings: Settings;
  readonly signal: AbortSignal | undefined;
}

function openingsIn({ encoding, settings }: Setup): number {
  return Math.ceil(settings.testGames / encoding.rules.players);
}

/**
 * Makes a forest that searches with these weights, or without any with the game's own evaluator.
 */
async function contestant(setup: Setup, weights?: Weights): Promise<Contestant> {
  const { gpu, encoding, settings: { simulations, seed } } = setup;
  using owned = new DisposableStack();
  const network = weights && owned.use(await Network.of(gpu, encoding, weights));
  const options = { ...botOptions(network), roots: openingsIn(setup), simulations, seed };
  const forest = owned.use(await Forest.create(gpu, encoding.rules.game, options));
  const held = owned.move();
  return { forest, [Symbol.dispose]: () => held.dispose() };
}

/**
 * A newer network is probably the stronger, so it replaces the best unless it scores more than one
 * standard error below 50%.
 */
function deservesKeeping({ score, interval: [low, high] }: RivalScore): boolean {
  const standardError = (high - low) / 4;
  return score + standardError >= 0.5;
}

export class Examiner implements Disposable {
  private constructor(
    private readonly setup: Setup,
    public best: Weights,
    private readonly untrained: Weights,
    private rivals: Readonly<Record<"untrained" | "best" | "evaluator", Contestant>>,
  ) {}

  static async create(
    setup: Setup,
    weights: Record<"untrained" | "best", Weights>,
  ): Promise<Examiner> {
    using owned = new DisposableStack();
    const rivals = {
      untrained: owned.use(await contestant(setup, weights.untrained)),
      best: owned.use(await contestant(setup, weights.best)),
      evaluator: owned.use(await contestant(setup)),
    };
    owned.move();
    return new Examiner(setup, weights.best, weights.untrained, rivals);
  }

  /**
   * Plays a network against each rival, or gives `undefined` if the signal aborts. `round` varies
   * the openings from test to test.
   */
  async test(weights: Weights, round: number): Promise<Omit<LearningTest, "seconds"> | undefined> {
    using owned = new DisposableStack();
    const candidate = owned.use(await contestant(this.setup, weights));
    const against = (rival: Contestant): Promise<RivalScore | undefined> =>
      this.setup.encoding.rules.players === 1
        ? this.#compareAlone([candidate, rival])
        : this.#playMatch([candidate, rival], round);
    const best = await against(this.rivals.best);
    const untrained = this.best === this.untrained
      ? best
      : best && await against(this.rivals.untrained);
    const evaluator = untrained && await against(this.rivals.evaluator);
    if (!best || !untrained || !evaluator) return undefined;
    const kept = deservesKeeping(best);
    if (kept) {
      this.rivals.best[Symbol.dispose]();
      [this.best, this.rivals] = [weights, { ...this.rivals, best: candidate }];
      owned.move();
    }
    return { untrained, best, evaluator, kept };
  }

  [Symbol.dispose](): void {
    for (const rival of Object.values(this.rivals)) rival[Symbol.dispose]();
  }

  async #playMatch(sides: readonly Contestant[], round: number): Promise<RivalScore | undefined> {
    const { encoding: { rules: { players: seats } }, settings, signal } = this.setup;
    const [count, seed] = [openingsIn(this.setup), (settings.seed + round) >>> 0];
    const { start } = sides[0].forest;
    const openings = await drawOpenings(sides[0].forest, start, { count, atOnce: count, seed });
    const players = sides.map(({ forest }, side) =>
      forestPlayer(forest, start, { seed: 2 * seed + side, signal })
    );
    const options = { atOnce: count, seats, maxMoves: settings.maxMoves, signal };
    const games = await Array.fromAsync(playMatch(players, openings.values(), options));
    if (signal?.aborted) return undefined;
    const { score, scoreInterval: interval, meanResults } = standings(games);
    return { score: score!, interval, meanResults: meanResults! };
  }

  /**
   * Compares two sides at a one-player game. A game's number seeds its chance outcomes, so results
   * are compared game by game.
   */
  async #compareAlone(sides: readonly Contestant[]): Promise<RivalScore | undefined> {
    const { settings: { testGames: games, maxMoves }, signal } = this.setup;
    for (const side of sides.filter(({ alone }) => !alone)) {
      const results = Array<number>(games);
      for await (const played of side.forest.play({ games, maxMoves, signal })) {
        results[played.game] = played.results[0];
      }
      if (signal?.aborted) return undefined;
      side.alone = results;
    }
    const [own, others] = sides.map(({ alone }) => alone!);
    const points = own.map((result, game) => pointsFor(result, others[game]));
    const interval = scoreInterval(points.map((each) => [each]));
    return { score: mean(points), interval, meanResults: [mean(own), mean(others)] };
  }
}
