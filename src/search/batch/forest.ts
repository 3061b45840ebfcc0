import { bytesOf } from "../../gpu/buffer.ts";
import { InputError, requireInteger, UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import type { Handle } from "../../runtime/stream.ts";
import type { Game } from "../game/game.ts";
import { MAX_ACTIONS, NO_ACTION } from "../game/layout.ts";
import type { GamePosition } from "../game/position.ts";
import { requireState, startingState } from "../game/rules.ts";
import { checkLimits, type Limits } from "../policy/limits.ts";
import { PRUNE_LEVELS } from "../tree/pruning.ts";
import { checkForest } from "./audit.ts";
import { captureDescribing, descriptionOf, type RootChoice } from "./choices.ts";
import type { TrainingGame } from "./games.ts";
import { readForestRules } from "./kernels.ts";
import { ORDERS, TALLIES } from "./layout.ts";
import { captureMoves, type MoveGraphs } from "./moves.ts";
import { checkForestOptions, type ForestOptions } from "./options.ts";
import { type ForestPlan, NO_MOVE_LIMIT, planForest } from "./plan.ts";
import { type Rehearsal, rehearse } from "./rehearsal.ts";
import { type ForestProgress, type ForestResult, runForest } from "./run.ts";
import { Searcher } from "./searcher.ts";
import { playGames, type SelfPlayer, type SelfPlayOptions } from "./self_play.ts";
import { selfTestForest } from "./selftest.ts";
import { Trees } from "./trees.ts";

/** A forest's totals since it was created, as of the last readback. */
export interface ForestStatistics {
  /** The simulations of searches that were completed. */
  readonly simulations: number;
  /** The positions that went to the evaluator. A finished game needs none. */
  readonly evaluations: number;
  /** How often a tree could not grow because the pool was full. Its search is then shallower. */
  readonly allocationFailures: number;
  /** The simulations that a limit on a path's length stopped above a leaf. */
  readonly cutPaths: number;
  /** The games that were stopped at `maxMoves`, and scored as draws. */
  readonly cutOffGames: number;
  /** The batches that were read back. */
  readonly readbacks: number;
  /** The pool's nodes, and the most that were live at any readback. */
  readonly pool: { readonly capacity: number; readonly peakLive: number };
}

/** An entry of a forest's log: a sum since the last one of its type. */
export interface ForestEvent {
  /** Milliseconds since the forest was created. */
  readonly timestamp: number;
  /** Moves chosen, simulations that their searches had kept, games finished, or allocations that failed. */
  readonly type: "moves" | "kept" | "finished" | "pressure";
  /** How many. */
  readonly count: number;
}

/**
 * Many Monte Carlo tree searches of one game, in the same dispatches and the same pool. Either
 * `play` has them play whole games by themselves, or `reset`, `run` and `advance` steer them.
 *
 * Calls must not overlap: one that does is refused with a {@linkcode UsageError}.
 *
 * @example
 * ```ts
 * import { CONNECT_FOUR, Forest, Gpu } from "../../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * using forest = await Forest.create(gpu, CONNECT_FOUR, { roots: 8, simulations: 16 });
 * for await (const { game, action, results } of forest.play({ games: 8 })) {
 *   console.log(game, action.join(""), results);
 * }
 * ```
 */
export class Forest implements Disposable {
  readonly #trees: Trees;
  readonly #searcher: Searcher;
  readonly #moves: MoveGraphs;
  readonly #audited: boolean;
  /**
   * How many roots have positions. It is 0 before the first reset, and after a search that was
   * broken off.
   */
  #positions = 0;
  #positionsEver = 0;
  readonly #totals = { simulations: 0, cutOffGames: 0 };
  #start: ArrayBufferView | undefined;
  /**
   * The graph that describes the roots. Self-play does not use it, so the first reset creates it.
   */
  #describe: Graph<Region[]> | undefined;
  #busy = false;

  private constructor(trees: Trees, searcher: Searcher, moves: MoveGraphs, audited: boolean) {
    this.#trees = trees;
    this.#searcher = searcher;
    this.#moves = moves;
    this.#audited = audited;
  }

  /**
   * Compiles the kernels for a game and allocates the pool.
   *
   * @param gpu The device to search on.
   * @param game Any game that {@linkcode Search} takes.
   * @param given How many roots there are, how they search, and what evaluates their leaves.
   * @throws {GameError} when the game breaks the rules of the interface. A wrong value that shows
   *   only in play is thrown by the first call that meets it.
   * @throws {InputError} when an option is out of range, or the evaluator's model does not fit the game.
   * @throws {ShaderError} when the game's WGSL does not compile.
   * @throws {OutOfMemoryError} when the device cannot hold the pool.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu, game: Game, given?: ForestOptions): Promise<Forest> {
    const options = checkForestOptions(given);
    const rules = await readForestRules(gpu, game);
    const plan = planForest(gpu, rules, options);
    await selfTestForest(gpu, plan, (tested) => Forest.#allocate(gpu, tested, true));
    using owned = new DisposableStack();
    const forest = owned.use(await Forest.#allocate(gpu, plan, options.audit ?? false));
    if (options.state !== undefined) {
      await forest.reset(Array(plan.roots).fill(options.state));
      forest.#start = bytesOf(options.state).slice();
    }
    owned.move();
    return forest;
  }

  static async #allocate(gpu: Gpu, plan: ForestPlan, audited: boolean): Promise<Forest> {
    using owned = new DisposableStack();
    const trees = owned.use(await Trees.create(gpu, plan));
    const searcher = trees.own(await Searcher.create(trees));
    const moves = await captureMoves(trees);
    // Drivers finish compiling at a kernel's first use, so the graphs are run once now. No root is
    // active, so nothing is searched.
    const { play, decide, deal, tidy } = moves;
    await searcher.submit({ graphs: [play, tidy, ...searcher.everyGraph, decide, deal] }).wait();
    owned.move();
    return new Forest(trees, searcher, moves, audited);
  }

  /** The device memory that the forest holds, in bytes. An oracle's is not counted. */
  get byteLength(): number {
    return this.#trees.byteLength + this.#searcher.stream.byteLength;
  }

  /** The width of a policy: the game's `actions`, or all the bits that `game_moves` returns. */
  get actions(): number {
    return this.#trees.plan.actions;
  }

  /** The size of the game's `State`. */
  get stateBytes(): number {
    return this.#trees.plan.rules.stateBytes;
  }

  /** @internal The first position of a game: the option `state`, the game's `start` or all zeros. */
  get start(): ArrayBufferView {
    return startingState(this.#trees.plan.rules, this.#start);
  }

  /** @internal Whether its games have `actionTokens`. */
  get hasActionTokens(): boolean {
    return this.#trees.plan.rules.hasActionTokens;
  }

  /** The totals so far. */
  get statistics(): ForestStatistics {
    const { totals: { counters }, readbacks, peakLive } = this.#searcher;
    return {
      ...this.#totals,
      evaluations: counters.playouts,
      allocationFailures: counters.allocationFailures,
      cutPaths: counters.endedAtPathCap,
      readbacks,
      pool: { capacity: this.#trees.pool.capacity, peakLive },
    };
  }

  /**
   * Plays games against itself, and yields each as it ends. Moves are chosen and played on the device,
   * which goes on with the next while the caller has a game. Afterwards the roots need a `reset`.
   *
   * @param options Which games, and from what position.
   * @throws {GameError} when the game returns a wrong value.
   * @throws {InputError} when an option is out of range, or a function's answers are wrong. An error
   *   that the function throws is passed on.
   * @throws {AuditError} when `audit` is on and finds a tree damaged.
   */
  async *play(options: SelfPlayOptions): AsyncGenerator<TrainingGame, void, undefined> {
    using _ = this.#take();
    yield* playGames(this.#selfPlayer, options);
  }

  /** @internal Plays without end, and hands each move to kernels and not to the host. */
  async *rehearse(rehearsal: Rehearsal): AsyncGenerator<ArrayBuffer[], void, undefined> {
    using _ = this.#take();
    yield* rehearse(this.#selfPlayer, rehearsal);
  }

  /**
   * Frees every tree, and starts again from other positions.
   *
   * @param states The bytes of the game's `State` for each root. There may be fewer than roots.
   * @throws {InputError} when there are none or too many, or one has the wrong size.
   * @throws {GameError} when the game returns a wrong value.
   */
  async reset(states: readonly ArrayBufferView[]): Promise<void> {
    using _ = this.#take();
    const { rules, roots } = this.#trees.plan;
    requireInteger("the number of positions", Array.isArray(states) ? states.length : NaN, [
      1,
      roots,
    ]);
    for (const state of states) requireState(rules, state);
    this.#describe ??= await captureDescribing(this.#trees);
    this.#searcher.configure({ maxMoves: NO_MOVE_LIMIT });
    await this.#afterMoves(this.#restart([states[0], ...states], states.length));
    this.#positions = states.length;
  }

  /**
   * Searches every root until a limit is met, and chooses its move without playing it. A later call
   * goes on with the same trees.
   *
   * @param limits An abort is not an error, unless a function then takes over a second to answer.
   *   That throws the signal's reason, and after any error the roots need a `reset`.
   * @throws {UsageError} when there are no positions.
   * @throws {GameError} when the game returns a wrong value, or loops past the adapter's limit.
   * @throws {InputError} when a limit is out of range, or a function's answers are wrong. An error
   *   that the function throws is passed on.
   */
  async run(limits?: Limits<ForestProgress>): Promise<ForestResult> {
    return await this.#run(checkLimits(limits, this.#trees.plan.simulations));
  }

  /**
   * Gives the `roots` of {@linkcode Forest.run}, and throws what that throws.
   *
   * @param limits Its `signal` is no limit: an abort throws the signal's reason at once.
   */
  async search(limits?: Limits<ForestProgress>): Promise<RootChoice[]> {
    const usual = this.#trees.plan.simulations;
    const { signal, ...rest } = checkLimits(limits, usual);
    return (await this.#run(checkLimits(rest, usual), signal)).roots;
  }

  /**
   * Each root's position: whose turn it is, what is legal, and how the game ended.
   *
   * @throws {UsageError} when there are no positions.
   * @throws {GameError} when the game returns a wrong value.
   */
  async positions(): Promise<GamePosition[]> {
    using _ = this.#take();
    const length = this.#requirePositions();
    const describe = this.#describe!;
    const found = await this.#searcher.submit({ graphs: [describe], outputs: describe.ports })
      .wait();
    return Array.from(
      { length },
      (_, root) => descriptionOf(this.#trees.plan, root, found).position,
    );
  }

  /**
   * Plays a move at every root. Each keeps that move's subtree.
   *
   * @param actions One for each position: a legal action, chance's included, or `null` if its game is over.
   * @throws {InputError} when one is not legal. No root has moved then.
   * @throws {UsageError} when there are no positions.
   * @throws {GameError} when the game returns a wrong value.
   * @throws {AuditError} when `audit` is on and finds a tree damaged.
   */
  async advance(actions: readonly (number | null)[]): Promise<void> {
    using _ = this.#take();
    const count = this.#requirePositions();
    requireInteger("the number of actions", actions?.length, [count, count]);
    for (const action of actions) {
      if (action !== null) requireInteger("an action", action, [0, MAX_ACTIONS - 1]);
    }
    const { orders } = this.#trees.regions;
    const { command, play, tidy } = this.#moves;
    const words = Uint32Array.from([0, count, ...actions.map((action) => action ?? NO_ACTION)]);
    const [refusal] = await this.#searcher.submit({
      inputs: [[orders.slice(ORDERS.taken), words]],
      graphs: [command],
      outputs: [orders.slice(ORDERS.taken, 4)],
    }).wait();
    const root = new Uint32Array(refusal)[0] - 1;
    if (root >= 0) {
      throw new InputError(
        actions[root] === null
          ? `root ${root} needs an action, since its game is not over`
          : `action ${actions[root]} is not legal at root ${root}`,
      );
    }
    await this.#afterMoves(this.#searcher.submit({ graphs: [play, tidy] }));
  }

  /**
   * Calls `listener` with each entry of the forest's log, until the result is disposed of.
   *
   * @param listener An error that it throws goes to `reportError`, and does not stop the search.
   */
  listen(listener: (event: ForestEvent) => void): Disposable {
    return this.#trees.events.listen(({ timestamp, type, payload: [count] }) =>
      listener({ timestamp, type: TALLIES[type], count })
    );
  }

  /** Releases the device memory. An oracle stays as it is. */
  [Symbol.dispose](): void {
    this.#trees[Symbol.dispose]();
  }

  get #selfPlayer(): SelfPlayer {
    return {
      trees: this.#trees,
      searcher: this.#searcher,
      moves: this.#moves,
      totals: this.#totals,
      restart: (state = this.#start) =>
        this.#restart([startingState(this.#trees.plan.rules, state)], 0),
      audit: this.#audited ? (moves) => this.#audit(moves) : undefined,
    };
  }

  async #run(limits: Limits<ForestProgress>, abandon?: AbortSignal): Promise<ForestResult> {
    using _ = this.#take();
    const count = this.#requirePositions();
    const graphs = [this.#moves.decide, this.#describe!];
    const deciding = { graphs, outputs: graphs.flatMap(({ ports }) => ports) };
    this.#positions = 0;
    const result = await runForest(this.#searcher, {
      plan: this.#trees.plan,
      count,
      totals: this.#totals,
      deciding,
      abandon,
    }, limits);
    this.#positions = count;
    return result;
  }

  #take(): Disposable {
    if (this.#busy) throw new UsageError("the forest is busy; wait for the last call to finish");
    this.#busy = true;
    return { [Symbol.dispose]: () => void (this.#busy = false) };
  }

  #requirePositions(): number {
    if (this.#positions > 0) return this.#positions;
    throw new UsageError("the forest has no positions; reset it first");
  }

  /**
   * Restarts the roots. `states[0]` is the position for new games and idle roots, and the next
   * `count` are the roots' own.
   */
  #restart(states: readonly ArrayBufferView[], count: number): Handle<unknown> {
    const { plan: { rules: { stateBytes } }, regions } = this.#trees;
    const bytes = new Uint8Array(states.length * stateBytes);
    states.forEach((state, index) => bytes.set(bytesOf(state), index * stateBytes));
    const numbers = Array.from({ length: count }, () => this.#positionsEver++);
    const { restart, play, tidy } = this.#moves;
    this.#positions = 0;
    return this.#searcher.submit({
      inputs: [
        ...this.#searcher.freshStart,
        [regions.states, bytes],
        [regions.orders.slice(ORDERS.taken), Uint32Array.from([0, count, ...numbers])],
      ],
      graphs: [restart, play, tidy],
    });
  }

  async #afterMoves(moves: Handle<unknown>): Promise<void> {
    await (this.#audited ? this.#audit(moves) : moves.wait());
  }

  async #audit(moves: Handle<unknown>): Promise<void> {
    const { pool, regions: { queue, roots } } = this.#trees;
    await moves.wait();
    const isPruned = async (): Promise<boolean> =>
      new Uint32Array(await queue.slice(4, 4).read())[0] === 0;
    // Prunes until the queue is empty. No subtree is deeper than the pool's capacity, so the bound
    // only stops a faulty kernel, whose leftovers then fail the audit.
    for (let depth = 0; depth < pool.capacity && !await isPruned(); depth += PRUNE_LEVELS) {
      await this.#moves.tidy.replay();
    }
    checkForest(await pool.audit(), await roots.read());
  }
}
