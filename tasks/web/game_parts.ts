/** Turns a user's game, model and view into what a page loads, and refuses what would fail there. */
import { basename } from "node:path";
import type { PlayableGame } from "../../src/games/playable.ts";
import { InputError, messageOf, ShaderError } from "../../src/gpu/errors.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import { within } from "../../src/io/input_errors.ts";
import { Bot } from "../../src/learning/bot.ts";
import { loadGame, SHIPPED } from "../../src/workloads/game_key.ts";
import { files } from "../../src/workloads/host/files.ts";
import { readModelFile } from "../../src/workloads/network_file.ts";
import { openGpu } from "../lib/device.ts";
import { bundleUrl, KILN, moduleUrl } from "./bundle_url.ts";

const TRIAL_ACTIONS = 4;
const TRIAL_SIMULATIONS = 16;

/** The command's flags. */
export interface GameFlags {
  readonly game: string;
  readonly model?: string;
  readonly view?: string;
}

export interface GameParts {
  readonly game: PlayableGame;
  /** A module whose default export is `game`. */
  readonly gameCode: string;
  readonly viewCode?: string;
  readonly model?: Uint8Array<ArrayBuffer>;
}

async function bundleGame(name: string): Promise<string> {
  const game = await loadGame(name, files);
  if (/\.wgsl$/i.test(name)) {
    // The shader is named by its path, which is nothing to publish.
    const shader = { ...game.shader, name: basename(game.shader.name) };
    return `export default ${JSON.stringify({ ...game, shader })};\n`;
  }
  const url = SHIPPED.has(name)
    ? moduleUrl(`import { SHIPPED } from "${KILN}src/workloads/game_key.ts";
        export default SHIPPED.get("${name}");`)
    : moduleUrl(`export { default } from "${files.url(name)}";`);
  return (await within(name, () => bundleUrl(url))).code;
}

async function importBundled(code: string): Promise<PlayableGame> {
  try {
    return (await import(moduleUrl(code))).default;
  } catch (cause) {
    // The message may quote the module's URL, which is the whole module.
    const reason = messageOf(cause).replace(/data:text\S+/g, "the bundle");
    throw new InputError(
      `it would not load in a browser, which has no Deno and no files: ${reason}. ` +
        'Import WGSL with { type: "text" }',
      { cause },
    );
  }
}

async function bundleView(path: string): Promise<string> {
  if (!await files.exists(path)) throw new InputError("no such file");
  const { code, exports } = await bundleUrl(files.url(path));
  if (exports.includes("default")) return code;
  throw new InputError("its default export must be a function that draws a position");
}

function tryDrawing(game: PlayableGame, state: Uint8Array<ArrayBuffer>, ply: number): void {
  try {
    game.draw?.(state, ply);
  } catch (cause) {
    throw new InputError(`the game's draw failed: ${messageOf(cause)}`, { cause });
  }
}

/** Does what the page will do, for the first few actions. */
async function playOpening(gpu: Gpu, game: PlayableGame, model?: Uint8Array): Promise<void> {
  try {
    using bot = await Bot.create(gpu, game, { model, simulations: TRIAL_SIMULATIONS });
    for (const actions: number[] = []; actions.length < TRIAL_ACTIONS;) {
      const { action, state } = await bot.choose(actions);
      tryDrawing(game, state, actions.length);
      if (action === null) break;
      actions.push(action);
    }
  } catch (cause) {
    throw cause instanceof ShaderError ? new InputError(cause.message, { cause }) : cause;
  }
}

/** @throws {InputError} that names the file at fault. */
export async function prepareGame(flags: GameFlags): Promise<GameParts> {
  const { view } = flags;
  const gameCode = await bundleGame(flags.game);
  const game = await within(flags.game, () => importBundled(gameCode));
  const viewCode = view && await within(view, () => bundleView(view));
  using gpu = await openGpu();
  // First without the model, so that a fault in the rules is reported under the game's file.
  await within(flags.game, () => playOpening(gpu, game));
  if (flags.model === undefined) return { game, gameCode, viewCode };
  const { bytes } = await readModelFile({ gpu, files }, game, flags.model);
  await playOpening(gpu, game, bytes);
  return { game, gameCode, viewCode, model: bytes.slice() };
}
