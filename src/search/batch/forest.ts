import { bytesOf } from "../../gpu/buffer.ts";
import { InputError, requireInteger, UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { AuditError } from "../tree/audit.ts";
import type { Game } from "../game/game.ts";
import { MAX_ACTIONS, NO_ACTION } from "../game/layout.ts";
import { PRUNE_LEVELS } from "../tree/pruning.ts";
import { requireState, startingState } from "../game/rules.ts";
import type { Batch } from "../../runtime/buffer_set.ts";
import type { Handle } from "../../runtime/stream.ts";
import { checkForest } from "./audit.ts";
import { GameNumbers } from "./game_numbers.ts";
import { readForestRules } from "./kernels.ts";
import { ORDERS, TALLIES } from "./layout.ts";
import { captureMoves, type MoveGraphs } from "./moves.ts";
import { type ForestOptions, type ForestPlan, planForest } from "./options.ts";
import { choicesIn, GamesUnderWay, type RootChoice, type TrainingGame } from "./results.ts";
import { Searcher } from "./searcher.ts";
import { selfTestForest } from "./selftest.ts";
import { Trees } from "./trees.ts";

/** Options of {@linkcode Forest.play}. */
export interface SelfPlayOptions {
  /** How many games to play, numbered from 0, or else their numbers. */
  readonly games: number | Iterable<number>;
  /** The bytes of the first position. By default they are all zero. */
  readonly start?: ArrayBufferView;
  /** A game that is not over after this many moves is an error. By default 10,000. */
  readonly maxMoves?: number;
  /** Ends play, without the games that are under way. It is not an error. */
  readonly signal?: AbortSignal;
}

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
 * `play` has them play whole games by themselves, or `reset`, `search` and `advance` steer them.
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
  /** The positions of the last reset, or none if a search has been broken off since. */
  #positions = 0;
  #positionsEver = 0;
  #searched = false;
  #simulations = 0;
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
   * @param options How many roots there are, how they search, and what evaluates their leaves.
   * @throws {GameError} when the game breaks the rules of the interface. A wrong value that shows
   *   only in play is thrown by the first call that meets it.
   * @throws {InputError} when an option is out of range, or the oracle's model does not fit the game.
   * @throws {ShaderError} when the game's WGSL does not compile.
   * @throws {OutOfMemoryError} when the device cannot hold the pool.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu, game: Game, options: ForestOptions = {}): Promise<Forest> {
    const rules = await readForestRules(gpu, game);
    const plan = planForest(rules, options);
    await selfTestForest(gpu, plan, (tested) => Forest.#allocate(gpu, tested, true));
    return await Forest.#allocate(gpu, plan, options.audit ?? false);
  }

  static async #allocate(gpu: Gpu, plan: ForestPlan, audited: boolean): Promise<Forest> {
    using owned = new DisposableStack();
    const trees = owned.use(await Trees.create(gpu, plan));
    const searcher = trees.own(await Searcher.create(trees));
    const moves = await captureMoves(trees);
    // Drivers finish compiling at a kernel's first use. With no roots in play, nothing else happens.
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

  /** The totals so far. */
  get statistics(): ForestStatistics {
    const { totals: { counters }, readbacks, peakLive } = this.#searcher;
    return {
      simulations: this.#simulations,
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
   * @throws {GameError} when the game returns a wrong value, or does not end.
   * @throws {InputError} when an option is out of range, or a function's answers are wrong. An error
   *   that the function throws is passed on.
   * @throws {AuditError} when `audit` is on and finds a tree damaged.
   */
  async *play(options: SelfPlayOptions): AsyncGenerator<TrainingGame, void, undefined> {
    using _ = this.#take();
    const { plan, regions: { orders } } = this.#trees;
    const { maxMoves = 10_000, signal } = options;
    requireInteger("maxMoves", maxMoves, [1, 2 ** 31]);
    const numbers = new GameNumbers(options.games, plan.roots);
    const { selfPlay, deal, tidy } = this.#moves;
    const supplying = (
      taken: number,
    ): Batch["inputs"] => [[orders.slice(ORDERS.supplied), numbers.supply(taken)]];
    const start = startingState(plan.rules, options.start);
    this.#restart([start], 0);
    this.#searcher.submit({ inputs: supplying(0), graphs: [deal, tidy] });

    const underWay = new GamesUnderWay(plan, maxMoves);
    const before = this.#simulations;
    const outputs = [orders.slice(ORDERS.taken, 4), ...selfPlay.ports];
    let previous: Handle<ArrayBuffer[]> | undefined;
    for (let [taken, finished] = [0, 0]; !numbers.areAll(finished);) {
      const move = { inputs: supplying(taken), graphs: [selfPlay, deal, tidy], outputs };
      const next = await this.#searcher.search(move, signal)
        .catch((error: unknown) =>
          signal?.aborted && error === signal.reason ? undefined : Promise.reject(error)
        );
      if (next && this.#audited) await this.#audit(next);
      if (previous) {
        const [count, ...round] = await previous.wait();
        [taken] = new Uint32Array(count);
        // A faulty kernel would otherwise leave this loop waiting for games that never began.
        if (taken === 0) throw new AuditError("the device started no game");
        const games = underWay.add(round);
        finished += games.length;
        this.#simulations = before + underWay.simulations;
        yield* games;
      }
      if (!next) return;
      previous = next;
    }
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
    await this.#afterMoves(this.#restart([states[0], ...states], states.length));
    this.#positions = states.length;
  }

  /**
   * Searches every root, and chooses its move without playing it.
   *
   * @param options An abort throws the signal's reason, and the roots then need a `reset`.
   * @returns A choice for each position of the last reset.
   * @throws {UsageError} when there are no positions, or they have been searched since they last moved.
   * @throws {GameError} when the game returns a wrong value, or loops past the adapter's limit.
   * @throws {InputError} when a function's answers are wrong. An error that it throws is passed on.
   */
  async search({ signal }: { signal?: AbortSignal } = {}): Promise<RootChoice[]> {
    using _ = this.#take();
    const count = this.#requirePositions();
    if (this.#searched) {
      throw new UsageError("these positions have been searched; advance or reset first");
    }
    const { decide } = this.#moves;
    const { plan } = this.#trees;
    this.#positions = 0;
    const handle = await this.#searcher.search({ graphs: [decide], outputs: decide.ports }, signal);
    const choices = choicesIn(plan, count, await handle.wait());
    this.#simulations += plan.simulations * choices.filter(({ policy }) => policy).length;
    [this.#positions, this.#searched] = [count, true];
    return choices;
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

  #take(): Disposable {
    if (this.#busy) throw new UsageError("the forest is busy; wait for the last call to finish");
    this.#busy = true;
    return { [Symbol.dispose]: () => void (this.#busy = false) };
  }

  #requirePositions(): number {
    if (this.#positions > 0) return this.#positions;
    throw new UsageError("the forest has no positions; reset it first");
  }

  /** The first of `states` is for new games and idle roots, and `count` more are the roots'. */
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
    this.#searched = false;
    await (this.#audited ? this.#audit(moves) : moves.wait());
  }

  async #audit(moves: Handle<unknown>): Promise<void> {
    const { pool, regions: { queue, roots } } = this.#trees;
    await moves.wait();
    const isPruned = async (): Promise<boolean> =>
      new Uint32Array(await queue.slice(4, 4).read())[0] === 0;
    // No subtree is deeper than the pool is large. What a faulty kernel leaves fails the audit.
    for (let depth = 0; depth < pool.capacity && !await isPruned(); depth += PRUNE_LEVELS) {
      await this.#moves.tidy.replay();
    }
    checkForest(await pool.audit(), await roots.read());
  }
}
