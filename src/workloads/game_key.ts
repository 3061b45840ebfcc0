/** The `game` and `opening` keys, and finding the game that they name. */
import { z } from "../deps/zod.ts";
import { GAME_2048 } from "../games/2048.ts";
import { CONNECT_FOUR } from "../games/connect_four.ts";
import { GOMOKU } from "../games/gomoku.ts";
import type { PlayableGame } from "../games/playable.ts";
import { InputError, messageOf } from "../gpu/errors.ts";
import { listOf, rule } from "../gpu/options.ts";
import { suggest, within } from "../io/input_errors.ts";
import { decodeText } from "../io/text.ts";
import { MAX_ACTIONS } from "../search/game/layout.ts";
import { playersIn } from "../search/game/signatures.ts";
import { PLAYABLE_OTHELLO } from "./playable_othello.ts";
import { type Files, looksLikePath } from "./workload.ts";

export const SHIPPED: ReadonlyMap<string, PlayableGame> = new Map([
  ["othello", PLAYABLE_OTHELLO],
  ["connect_four", CONNECT_FOUR],
  ["gomoku", GOMOKU],
  ["2048", GAME_2048],
]);
const NAMES = [...SHIPPED.keys()];
const MAX_SHADER_BYTES = 1 << 22;

const ABOUT_GAME = `${
  NAMES.map((name) => `\`${name}\``).join(", ")
}, or the path of a game of your own.`;

function nameOrPath(): z.ZodType<string, unknown> {
  const text = z.string().superRefine((game, context) => {
    if (SHIPPED.has(game) || looksLikePath(game)) return;
    const message = `expected ${NAMES.join(", ")} or the path of a module${suggest(game, NAMES)}`;
    context.addIssue({ code: "custom", message, input: undefined });
  });
  // Few would think to put a number in quotes.
  return z.preprocess((game) => game === 2048 ? "2048" : game, text);
}

export function gameKey(): z.ZodType<string, unknown> {
  return nameOrPath().prefault("othello").meta({ description: ABOUT_GAME, format: "name-or-path" });
}

/** `effect` says what giving it changes. */
export function optionalGameKey(effect: string): z.ZodOptional<z.ZodType<string, unknown>> {
  const description = `${ABOUT_GAME} ${effect}`;
  return nameOrPath().optional().meta({ description, format: "name-or-path" });
}

export function openingKey(): z.ZodDefault<z.ZodArray<z.ZodInt>> {
  return z.array(z.int().min(0).max(MAX_ACTIONS - 1)).max(100_000).default([])
    .describe("Actions to play first, chance's included.");
}

function checkActionNames({ actionNames, actions }: PlayableGame): void {
  const name = rule("a name", (value) => typeof value === "string" && value.trim() !== "");
  const names = listOf(name)(actionNames, "the game's actionNames") as string[];
  if (actions !== undefined && names.length !== actions) {
    throw new InputError(`the game has ${actions} actions, but ${names.length} actionNames`);
  }
  // People type them, in either letter case.
  const typed = names.map((each) => each.trim().toLowerCase());
  const twice = names.find((_, action) => typed.indexOf(typed[action]) < action);
  if (twice !== undefined) throw new InputError(`the game's actionNames has "${twice}" twice`);
}

async function importGame(url: string): Promise<PlayableGame> {
  const module: { default?: PlayableGame } = await import(url).catch((cause: unknown) => {
    throw new InputError(`cannot import it: ${messageOf(cause)}`, { cause });
  });
  const game = module.default;
  if (!game?.shader) {
    throw new InputError("its default export must be a game: { shader: { name, code }, … }");
  }
  for (const key of ["draw", "score"] as const) {
    if (game[key] !== undefined && typeof game[key] !== "function") {
      throw new InputError(`the game's ${key} must be a function of a state's bytes`);
    }
  }
  if (game.actionNames !== undefined) checkActionNames(game);
  return game;
}

/** A bare WGSL file is a game that starts from zeros, and whose declarations tell its players. */
export async function loadGame(game: string, files: Files): Promise<PlayableGame> {
  const shipped = SHIPPED.get(game);
  if (shipped) return shipped;
  if (!await files.exists(game)) {
    throw new InputError(`${game}: no such file${suggest(game, NAMES)}`);
  }
  if (!/\.wgsl$/i.test(game)) return await within(game, () => importGame(files.url(game)));
  const bytes = await files.read(game, MAX_SHADER_BYTES);
  const code = await within(game, () => decodeText(bytes));
  return { shader: { name: game.replaceAll('"', "'"), code }, players: playersIn(code) };
}
