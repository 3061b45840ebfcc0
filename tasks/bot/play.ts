/** `play --game`. */
import { Bot } from "../../src/learning/bot.ts";
import { parseActions } from "../../src/search/play/action_lines.ts";
import { loadGame } from "../../src/workloads/game_key.ts";
import { files } from "../../src/workloads/host/files.ts";
import { readModelFile } from "../../src/workloads/network_file.ts";
import { type Flags, integerFlag } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { askOnStdin } from "../lib/prompt.ts";
import { print } from "../lib/terminal.ts";
import { type PLAY_FLAGS, simulationsFlag } from "./flags.ts";
import { playHuman } from "./human_game.ts";

export async function playGame(
  flags: Flags<typeof PLAY_FLAGS>,
  words: readonly string[],
): Promise<number> {
  const simulations = simulationsFlag(flags);
  const seed = integerFlag("seed", flags.seed, [0, 2 ** 32 - 1]);
  const actions = parseActions(words.join(" "));
  const game = await loadGame(flags.game!, files);
  const lastSeat = (game.players ?? 2) - 1;
  const asked = flags.seat === "none" ? null : integerFlag("seat", flags.seat, [0, lastSeat]);

  using gpu = await openGpu();
  const model = flags.model === undefined
    ? undefined
    : (await readModelFile({ gpu, files }, game, flags.model)).bytes;
  using bot = await Bot.create(gpu, game, { model, simulations, seed });
  const { player } = await bot.position(actions);
  const seat = asked !== undefined ? asked : typeof player === "number" ? player : 0;
  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  if (seat !== null) print(`You are player ${seat}. Type an action, or hint, undo or quit.`);
  try {
    await playHuman(actions, { game, bot, seat, signal, ask: askOnStdin(signal), say: print });
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
  } finally {
    if (actions.length > 0) print(`Actions:\n${actions.join(" ")}`);
  }
  return 0;
}
