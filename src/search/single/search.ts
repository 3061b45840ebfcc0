import { exclusive, InputError, requireInteger } from "../../gpu/errors.ts";
import { readSearchRules } from "./kernels.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { checkOptions, FLAG } from "../../gpu/options.ts";
import type { Graph } from "../../runtime/graph.ts";
import { roundTripMs } from "../../runtime/round_trip.ts";
import { Stream } from "../../runtime/stream.ts";
import { checkKept, checkTree, SingleCopy } from "./audit.ts";
import { decodeEvent, type SearchEvent } from "./events.ts";
import { NO_MISTAKE } from "../game/faults.ts";
import type { Game } from "../game/game.ts";
import { MAX_ACTIONS, NO_ACTION } from "../game/layout.ts";
import { checkSearchOptions, planSearch, type SearchOptions } from "./options.ts";
import { Pacer } from "./pacer.ts";
import type { GamePosition, LegalActions } from "../game/position.ts";
import { PRUNE_LEVELS } from "../tree/pruning.ts";
import { Readback } from "./readback.ts";
import { requireState, startingState } from "../game/rules.ts";
import { runSearch, type SearchLimits, type SearchResult, type Session } from "./run.ts";
import { selfTestSearch } from "./selftest.ts";
import type { SearchStatistics } from "./statistics.ts";
import { createTree } from "./tree.ts";

/**
 * Monte Carlo tree search whose tree lives on the device, in a pool of fixed size. The host only
 * dispatches waves of simulations and reads the root's statistics.
 *
 * Calls must not overlap: one that does is refused with a {@linkcode UsageError}.
 */
export class Search implements Disposable {
  readonly #session: Session;
  readonly #audited: boolean;
  /**
   * The root's legal actions. They are unknown after a reset, or once the root is two moves past
   * the last readback.
   */
  #legal: LegalActions | undefined;
  /** Whether the last readback was of this root. */
  #described = false;
  /** The visits that the root is known to have, and a bound on the tree's depth. */
  #rootVisits = 0;
  #depth = 0;
  readonly #exclusively = exclusive("the search");

  private constructor(session: Session, audited: boolean) {
    this.#session = session;
    this.#audited = audited;
  }

  /**
   * Compiles the kernels for a game and allocates the pool.
   *
   * @param gpu The device to search on.
   * @param game The rules, the evaluation and the default tuning.
   * @param given The root's position, the pool's size and the tuning.
   * @throws {GameError} when the game breaks the rules of the interface. A wrong value that shows
   *   only in play is thrown by the first call that meets it.
   * @throws {InputError} when an option is out of range, or `state` has the wrong size.
   * @throws {ShaderError} when the game's WGSL does not compile.
   * @throws {OutOfMemoryError} when the device cannot hold the pool.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async create(
    gpu: Gpu,
    game: Game,
    given?: SearchOptions,
  ): Promise<Search> {
    const options = checkSearchOptions(given);
    const rules = await readSearchRules(gpu, game);
    const start = startingState(rules, options.state);
    const plan = planSearch(gpu, rules, options);
    using owned = new DisposableStack();
    const tree = owned.use(await createTree(gpu, rules, plan));
    await selfTestSearch(gpu, rules);
    const stream = owned.use(new Stream(gpu, { events: tree.events }));
    const session = {
      tree,
      plan,
      stream,
      readback: new Readback(tree),
      pacer: new Pacer(gpu.profile),
    };
    const search = new Search(session, options.audit ?? false);
    await tree.regions.states.write(start);
    await search.#reroot(NO_ACTION);
    // Drivers finish compiling at a kernel's first use. That is triggered here, so that it does not
    // count against a timed search.
    await search.#read([...tree.waves.values()].slice(0, 1).concat(tree.recycle));
    session.pacer.roundTripMs = await roundTripMs(gpu);
    owned.move();
    return search;
  }

  /** The device memory that the search holds, in bytes. */
  get byteLength(): number {
    return this.#session.tree.byteLength + this.#session.stream.byteLength;
  }

  /**
   * Searches from the root until a limit is met, the root is proven or memory forces a move.
   *
   * @param limits When to stop. An abort is not an error.
   * @throws {InputError} when there is no limit, or one is out of range.
   * @throws {GameError} when the game returns a wrong value, or loops past the adapter's limit.
   */
  run(limits?: SearchLimits): Promise<SearchResult> {
    return this.#exclusively(async () => {
      try {
        const result = await runSearch(this.#session, this.#rootVisits, limits);
        this.#absorb();
        return result;
      } finally {
        // Even a search that failed has deepened the tree, and the next pruning must reach it all.
        this.#depth = Math.max(this.#depth, this.#session.readback.control.depth);
      }
    });
  }

  /**
   * Plays a move at the root. Its subtree is kept and the rest is freed, without waiting.
   *
   * @param action One of the root's legal actions. Where chance moves, it is the outcome.
   * @throws {InputError} when the action is not legal.
   * @throws {GameError} when the game has returned a wrong value, or looped past the adapter's
   *   limit.
   * @throws {AuditError} when `audit` is on and finds the tree damaged.
   */
  advance(action: number): Promise<void> {
    return this.#exclusively(async () => {
      requireInteger("an action", action, [0, MAX_ACTIONS - 1]);
      if (!this.#legal) await this.#read();
      if (!this.#legal?.has(action)) throw new InputError(`action ${action} is not legal here`);
      const replies = this.#legal.get(action);
      const before = this.#audited ? await this.#audit() : undefined;
      await this.#reroot(action);
      this.#legal = replies;
      if (!before) return;
      await this.#read();
      await this.#audit((after) => checkKept(before, action, after));
    });
  }

  /**
   * Frees the whole tree and starts again from another position.
   *
   * @param state The bytes of the game's `State`, which are copied.
   * @throws {InputError} when `state` has the wrong size.
   * @throws {AuditError} when `audit` is on and finds the tree damaged.
   * @throws {GameError} when `audit` is on and its readback meets a mistake in the game.
   */
  reset(state: ArrayBufferView): Promise<void> {
    return this.#exclusively(async () => {
      const { tree: { rules, regions }, readback } = this.#session;
      requireState(rules, state);
      await regions.states.write(state);
      // The report of an invalid value is cleared with the tree. That of a loop cut short stays,
      // since the pool may be damaged.
      await regions.counters.slice(NO_MISTAKE.offset).write(NO_MISTAKE.bytes);
      readback.fault = undefined;
      await this.#reroot(NO_ACTION);
      if (!this.#audited) return;
      await this.#read();
      await this.#audit();
    });
  }

  /**
   * The root's position: whose turn it is, what is legal, and how the game ended.
   *
   * @throws {GameError} when the game has returned a wrong value, or looped past the adapter's
   *   limit.
   */
  position(): Promise<GamePosition> {
    return this.#exclusively(async () => {
      if (!this.#described) await this.#read();
      return this.#session.readback.position;
    });
  }

  /**
   * The totals as of the last readback.
   *
   * @param options With `fresh`, it first waits for the device and delivers any events still there.
   * @throws {GameError} when a fresh readback meets a mistake in the game.
   */
  async statistics(options?: { fresh?: boolean }): Promise<SearchStatistics> {
    const { fresh = false } = checkOptions(options, { fresh: FLAG });
    if (fresh) await this.#exclusively(() => this.#read());
    return this.#session.readback.statistics;
  }

  /**
   * Calls `listener` with each entry of the search's log, until the result is disposed of.
   *
   * @param listener An error that it throws goes to `reportError`, and does not stop the search.
   */
  listen(listener: (event: SearchEvent) => void): Disposable {
    return this.#session.tree.events.listen((event) => listener(decodeEvent(event)));
  }

  /** Releases the device memory. */
  [Symbol.dispose](): void {
    this.#session.stream[Symbol.dispose]();
    this.#session.tree[Symbol.dispose]();
  }

  #absorb(): void {
    const { readback } = this.#session;
    this.#legal = readback.legal;
    this.#described = true;
    this.#rootVisits = readback.root.visits;
    this.#depth = readback.control.depth;
  }

  async #read(graphs: Graph[] = []): Promise<void> {
    const { tree, stream, readback } = this.#session;
    const batch = { graphs: [...graphs, tree.summarize], outputs: readback.outputs };
    readback.update(await stream.submit(batch).wait());
    readback.requireSound();
    this.#absorb();
  }

  async #reroot(action: number): Promise<void> {
    const { tree, readback } = this.#session;
    const prunes = Array<Graph>(Math.ceil((this.#depth + 1) / PRUNE_LEVELS)).fill(tree.prune);
    const unmoved = this.#rootVisits > 0 && this.#rootVisits === readback.root.visits;
    const played = unmoved ? readback.root.moves.find((move) => move.action === action) : undefined;
    // Without a readback since the last move, the kept visit count is unknown. An eighth is a
    // typical share, and is used only to size the first waves.
    this.#rootVisits = action === NO_ACTION ? 0 : played?.visits ?? this.#rootVisits >> 3;
    this.#legal = undefined;
    this.#described = false;
    await Promise.all([
      tree.regions.action.write(Uint32Array.of(action)),
      ...[tree.reroot, ...prunes, tree.rebalance].map((graph) => graph.replay()),
    ]);
  }

  /** Checks the tree, whose root must be that of the last readback. */
  async #audit(alsoCheck?: (copy: SingleCopy) => void): Promise<SingleCopy> {
    const { tree, readback } = this.#session;
    const startedAt = performance.now();
    const copy = new SingleCopy(await tree.pool.audit(), readback.control.root);
    checkTree(copy);
    alsoCheck?.(copy);
    readback.auditSeconds += (performance.now() - startedAt) / 1000;
    return copy;
  }
}
