/** The games that a forest plays, and how they are read from the roots' reports. */
import { REPORT, REPORT_WORDS, STATUSES } from "./layout.ts";
import type { ForestPlan } from "./plan.ts";
import { targetWords, tokenWords } from "./trees.ts";

/** A finished game of self-play. Its arrays are flat, with a row for each move of a player. */
export interface TrainingGame {
  /** The game's number. With the seed, it determines the game's noise and chance outcomes. */
  readonly game: number;
  /** How many moves the players made. Chance's are not counted. */
  readonly moves: number;
  /** `[players]`: each one's result, from 0 to 1. Without `players`, the first to move is 0. */
  readonly results: Float32Array<ArrayBuffer>;
  /** Whether it was stopped at `maxMoves`. Its results are then a draw. */
  readonly cutOff: boolean;
  /** `[moves]`: who moved. */
  readonly player: Int32Array<ArrayBuffer>;
  /** `[moves]`: what was played. */
  readonly action: Int32Array<ArrayBuffer>;
  /** `[moves]`: what the search expected for the one who moved. */
  readonly value: Float32Array<ArrayBuffer>;
  /** `[moves, actions]`: the policy target. */
  readonly policy: Float32Array<ArrayBuffer>;
  /** `[moves, actions]`: 1 for a legal action. */
  readonly legal: Uint8Array<ArrayBuffer>;
  /** `[moves, the bytes of State]`: the position before the move. */
  readonly state: Uint8Array<ArrayBuffer>;
  /** `[moves, tokens, features]`: its observation, if the game has one. */
  readonly tokens?: Int32Array<ArrayBuffer>;
  /** `[moves, actions]`: with `game_action_token`, each legal action's token, and 0 for the others. */
  readonly actionTokens?: Int32Array<ArrayBuffer>;
}

const OVER = STATUSES.indexOf("over");

/** Reads fields from one readback of every root's `Report`. */
export class Round {
  readonly #reports: Uint32Array;
  readonly #floats: Float32Array<ArrayBuffer>;

  constructor(readonly plan: ForestPlan, reports: ArrayBuffer) {
    this.#reports = new Uint32Array(reports);
    this.#floats = new Float32Array(reports);
  }

  word(root: number, field: number): number {
    return this.#reports[root * REPORT_WORDS + field];
  }

  floats(root: number, field: number, count: number): Float32Array<ArrayBuffer> {
    const at = root * REPORT_WORDS + field;
    return this.#floats.slice(at, at + count);
  }

  results(root: number): Float32Array<ArrayBuffer> {
    return this.floats(root, REPORT.result_0, this.plan.rules.players);
  }
}

/** Gathers each root's moves until its game ends. */
export class GamesUnderWay {
  simulations = 0;
  /** For each root a row for each move: player, action and value, and then the parts of `#widths`. */
  readonly #rows: Uint32Array<ArrayBuffer>[];
  readonly #moves: Uint32Array;
  readonly #widths: readonly number[];
  readonly #rowWords: number;

  constructor(private readonly plan: ForestPlan) {
    this.#rows = Array(plan.roots).fill(new Uint32Array());
    this.#moves = new Uint32Array(plan.roots);
    this.#widths = [targetWords(plan), plan.rules.stateBytes / 4, tokenWords(plan)];
    this.#rowWords = this.#widths.reduce((sum, width) => sum + width, 3);
  }

  /** Takes a move's readback, and gives the games that it ended. */
  add([reports, ...buffers]: ArrayBuffer[]): TrainingGame[] {
    const round = new Round(this.plan, reports);
    const parts = buffers.map((buffer) => new Uint32Array(buffer));
    const finished: TrainingGame[] = [];
    for (let root = 0; root < this.plan.roots; root++) {
      const simulations = round.word(root, REPORT.simulations);
      this.simulations += simulations;
      if (simulations > 0) this.#addMove(round, root, parts);
      if (round.word(root, REPORT.status) === OVER) finished.push(this.#finish(round, root));
    }
    return finished;
  }

  #addMove(round: Round, root: number, parts: readonly Uint32Array[]): void {
    let at = this.#moves[root]++ * this.#rowWords;
    if (at === this.#rows[root].length) {
      const grown = new Uint32Array(Math.max(2 * at, 4 * this.#rowWords));
      grown.set(this.#rows[root]);
      this.#rows[root] = grown;
    }
    const rows = this.#rows[root];
    rows[at++] = round.word(root, REPORT.player);
    rows[at++] = round.word(root, REPORT.action);
    rows[at++] = round.word(root, REPORT.value);
    for (let i = 0; i < parts.length; i++) {
      const width = this.#widths[i];
      rows.set(parts[i].subarray(root * width, (root + 1) * width), at);
      at += width;
    }
  }

  #finish(round: Round, root: number): TrainingGame {
    const [rows, moves, { actions, observation, rules }] = [
      this.#rows[root],
      this.#moves[root],
      this.plan,
    ];
    this.#moves[root] = 0;
    let first = 0;
    const nextColumn = (width: number): ArrayBuffer => {
      const column = new Uint32Array(moves * width);
      for (let move = 0, to = 0; move < moves; move++) {
        const from = move * this.#rowWords + first;
        for (let i = 0; i < width; i++) column[to++] = rows[from + i];
      }
      first += width;
      return column.buffer;
    };
    const [player, action] = [new Int32Array(nextColumn(1)), new Int32Array(nextColumn(1))];
    const [value, policy] = [
      new Float32Array(nextColumn(1)),
      new Float32Array(nextColumn(actions)),
    ];
    const legal = new Uint8Array(policy.length);
    for (let i = 0; i < policy.length; i++) {
      if (policy[i] >= 0) legal[i] = 1;
      else policy[i] = 0;
    }
    const actionTokens = rules.hasActionTokens ? new Int32Array(nextColumn(actions)) : undefined;
    const state = new Uint8Array(nextColumn(this.#widths[1]));
    const tokens = observation && new Int32Array(nextColumn(this.#widths[2]));
    const [game, results] = [round.word(root, REPORT.game), round.results(root)];
    return {
      game,
      moves,
      results,
      cutOff: round.word(root, REPORT.cut_off) !== 0,
      player,
      action,
      value,
      policy,
      legal,
      state,
      tokens,
      actionTokens,
    };
  }
}
