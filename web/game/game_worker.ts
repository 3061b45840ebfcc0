/** Holds the game and its bot. It answers one call at a time, and reopens a device that is lost. */
import {
  Bot,
  DeviceLostError,
  type GamePosition,
  Gpu,
  InputError,
} from "../../src/learning/mod.ts";
import type { PlayableGame } from "../../src/games/mod.ts";
import { serveCalls } from "../../src/runtime/mod.ts";
import { messageOf } from "../shared/format.ts";

const DOWNLOAD_MS = 120_000;
const ATTEMPTS = 3;

/** Every call says all that it needs, so a Worker that has died can be replaced at any time. */
export interface Question {
  /** The URLs of the game's module and of the model. */
  readonly files: { readonly game: string; readonly model?: string };
  readonly simulations: number;
  readonly actions: readonly number[];
}

export interface Shown {
  readonly position: GamePosition;
  readonly players: number;
  readonly actionNames?: readonly string[];
  readonly drawing?: string;
  readonly score?: number;
}

export interface Advice {
  readonly action: number;
  /** What the player to move can expect, from 0 to 1. Chance expects nothing. */
  readonly value?: number;
}

let loaded: { game: PlayableGame; model?: Uint8Array } | undefined;
let gpu: Gpu | undefined;
let current: { bot: Bot; simulations: number } | undefined;
let searching: AbortController | undefined;

async function download(url: string): Promise<Uint8Array> {
  const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_MS) });
  if (!response.ok) throw new Error(`the host answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

function notLoaded(what: string, url: string, cause: unknown): never {
  throw new Error(
    `The ${what} did not load. ${messageOf(cause)}. Check the connection, and that the host ` +
      `has the whole of ${url.split("/").at(-1)} beside this page.`,
  );
}

async function load({ game, model }: Question["files"]): Promise<NonNullable<typeof loaded>> {
  const [module, bytes] = await Promise.all([
    import(game).catch((cause) => notLoaded("game", game, cause)),
    model ? download(model).catch((cause) => notLoaded("model", model, cause)) : undefined,
  ]);
  return { game: module.default, model: bytes };
}

function dropBot(): void {
  current?.bot[Symbol.dispose]();
  current = undefined;
}

async function botFor({ files, simulations }: Question): Promise<Bot> {
  if (current?.simulations === simulations) return current.bot;
  dropBot();
  const { game, model } = loaded ??= await load(files);
  gpu ??= await Gpu.open();
  const bot = await Bot.create(gpu, game, { model, simulations }).catch((cause) => {
    if (!files.model || !(cause instanceof InputError)) throw cause;
    // The build accepted this model, so the bytes that came are not the same.
    loaded = undefined;
    return notLoaded("model", files.model, cause);
  });
  current = { bot, simulations };
  return bot;
}

async function withBot<T>(question: Question, work: (bot: Bot) => Promise<T>): Promise<T> {
  for (let attempt = 1;; attempt++) {
    try {
      return await work(await botFor(question));
    } catch (error) {
      if (!(error instanceof DeviceLostError)) throw error;
      dropBot();
      gpu?.[Symbol.dispose]();
      gpu = undefined;
      if (attempt === ATTEMPTS) throw error;
    }
  }
}

const calls = {
  async show(question: Question): Promise<Shown> {
    const position = await withBot(question, (bot) => bot.position(question.actions));
    const { game } = loaded!;
    return {
      position,
      players: game.players ?? 2,
      actionNames: game.actionNames,
      drawing: game.draw?.(position.state, question.actions.length),
      score: game.score?.(position.state),
    };
  },

  async choose(question: Question): Promise<Advice> {
    const { signal } = searching = new AbortController();
    const { action, value } = await withBot(
      question,
      (bot) => bot.choose(question.actions, { signal }),
    );
    return { action: action!, value };
  },

  stop(): void {
    searching?.abort();
  },
};

export type GameCalls = typeof calls;
serveCalls(calls);
