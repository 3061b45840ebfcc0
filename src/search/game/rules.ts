/** What the kernels need to know about a game, found out and checked. */
import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { CHECKED_IN_USE, table } from "../../gpu/options.ts";
import type { Shader } from "../../gpu/shader.ts";
import { type Game, GameError, type Observation, type Tuning } from "./game.ts";
import { isolate, type IsolatedGame } from "./isolate.ts";
import { BLOCK_ACTIONS, MAX_ACTIONS, MAX_PLAYERS } from "./layout.ts";
import { measure, type Sizes } from "./measure.ts";
import { type Purpose, readSignatures, type Signatures } from "./signatures.ts";

export interface Rules extends Signatures, Sizes, Pick<IsolatedGame, "shader" | "bindings"> {
  readonly game: Game;
  /** Two sides take turns, and their results add up to 1. */
  readonly alternating: boolean;
  readonly players: number;
  /** The bits that `game_moves` returns, which is one more than the highest possible action. */
  readonly actions: number;
  /** How many `vec4u` a set of actions takes. */
  readonly blocks: number;
}

/** A small state is faster, and one of this size takes llvmpipe most of a minute to compile. */
const MAX_STATE_BYTES = 1024;
/** The storage buffers that a game may bind. WebGPU guarantees eight, and the search uses six. */
const MAX_STORAGE_BUFFERS = 2;

/** Refuses a misspelt key. `draw` and `score` are those of a `PlayableGame`. */
function requireKeys(game: Game): void {
  table<Game & Record<"draw" | "score", unknown>>({
    shader: table<Omit<Shader, "written">>({
      name: CHECKED_IN_USE,
      code: CHECKED_IN_USE,
      includes: CHECKED_IN_USE,
    }),
    start: CHECKED_IN_USE,
    players: CHECKED_IN_USE,
    stateBytes: CHECKED_IN_USE,
    bindings: CHECKED_IN_USE,
    valuePerLogit: CHECKED_IN_USE,
    actions: CHECKED_IN_USE,
    observation: table<Observation>({
      tokens: CHECKED_IN_USE,
      vocabularies: CHECKED_IN_USE,
      symmetries: CHECKED_IN_USE,
    }),
    tuning: table<Tuning>({
      exploration: CHECKED_IN_USE,
      firstPlayReduction: CHECKED_IN_USE,
      virtualLoss: CHECKED_IN_USE,
      minimax: CHECKED_IN_USE,
      expandAfter: CHECKED_IN_USE,
      waveSize: CHECKED_IN_USE,
    }),
    knownAnswers: CHECKED_IN_USE,
    draw: CHECKED_IN_USE,
    score: CHECKED_IN_USE,
  })(game, "game");
}

export function requireFields(game: Game): void {
  const { shader, players, valuePerLogit = 0 } = game ?? {};
  if (typeof shader?.name !== "string" || typeof shader.code !== "string") {
    throw new GameError('a game needs "shader: { name, code }", with its WGSL as the code');
  }
  requireKeys(game);
  if (players !== undefined) requireInteger("a game's players", players, [1, MAX_PLAYERS]);
  if (!(valuePerLogit >= 0 && valuePerLogit <= 1000)) {
    throw new InputError(`valuePerLogit must be from 0 to 1000, found ${valuePerLogit}`);
  }
  if (players !== undefined && valuePerLogit > 0) {
    throw new GameError(
      `${shader.name}: valuePerLogit needs two sides that alternate, so no "players"`,
    );
  }
}

/** Skips measuring on the device for Kiln's own games, whose stated sizes the tests check. */
function statedSizes({ stateBytes, knownAnswers }: Game, movesType: string): Sizes | undefined {
  if (!knownAnswers || stateBytes === undefined) return undefined;
  const words = movesType === "vec4u" ? 4 : Number(/(\d+)>/.exec(movesType)![1]);
  return { stateBytes, usedBytes: stateBytes, words };
}

function fitsState({ stateBytes, usedBytes }: Sizes, bytes: number): boolean {
  return bytes % 4 === 0 && bytes >= usedBytes && bytes <= stateBytes;
}

/** `sources` are the files of the kernels that will call the game. */
export async function readRules(
  gpu: Gpu,
  game: Game,
  { purpose, sources }: { purpose: Purpose; sources: readonly Shader[] },
): Promise<Rules> {
  requireFields(game);
  const requireAtMost = (most: number, found: number, what: string): void => {
    if (found <= most) return;
    throw new GameError(`${game.shader.name}: the most ${what} is ${most}, found ${found}`);
  };
  const isolated = isolate(game, sources);
  const signatures = readSignatures(game, isolated.code, purpose);
  if (purpose !== "perft") {
    requireAtMost(MAX_STORAGE_BUFFERS, isolated.storageBuffers, "storage buffers for a game");
  }
  const sizes = statedSizes(game, signatures.movesType) ??
    await measure(gpu, isolated, signatures.movesType);
  const actions = 32 * sizes.words;
  requireAtMost(MAX_STATE_BYTES, sizes.stateBytes, "bytes in State");
  requireAtMost(MAX_ACTIONS, actions, "actions, at 32 for each word that game_moves returns,");
  if (game.stateBytes !== undefined && !fitsState(sizes, game.stateBytes)) {
    throw new GameError(
      `${game.shader.name}: stateBytes is ${game.stateBytes}, but State has ${sizes.stateBytes} ` +
        "bytes; correct it or leave it out",
    );
  }
  const { shader, bindings } = isolated;
  const [alternating, players] = [game.players === undefined, game.players ?? 2];
  const blocks = Math.ceil(actions / BLOCK_ACTIONS);
  return { game, shader, bindings, alternating, players, actions, blocks, ...signatures, ...sizes };
}

/** The width of a policy. */
export function playersActions({ game, actions: most }: Rules): number {
  const actions = game.actions ?? most;
  requireInteger("a game's actions", actions, [1, most]);
  return actions;
}

/** A first position that is left out is the game's `start`, or else all zeros. */
export function startingState(rules: Rules, given?: ArrayBufferView): ArrayBufferView {
  const state = given ?? rules.game.start ?? undefined;
  if (state === undefined) return new Uint8Array(rules.stateBytes);
  requireState(rules, state);
  return state;
}

export function requireState(rules: Rules, state: ArrayBufferView): void {
  if (!ArrayBuffer.isView(state)) {
    throw new InputError("a state must be the bytes of the game's State, such as a Uint32Array");
  }
  if (fitsState(rules, state.byteLength)) return;
  throw new InputError(`the game's state has ${rules.stateBytes} bytes, found ${state.byteLength}`);
}
