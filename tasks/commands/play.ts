import { InputError } from "../../src/gpu/errors.ts";
import { oneOf } from "../../src/io/input_errors.ts";
import { DEFAULT_MOVE_MS } from "../../src/othello/engine.ts";
import { Game } from "../../src/othello/game.ts";
import { gameLine } from "../../src/othello/records/write.ts";
import { BOT_HELP, PLAY_FLAGS, requireFitting } from "../bot/flags.ts";
import { parseArguments } from "../lib/arguments.ts";
import { openGpu } from "../lib/device.ts";
import { catchInterrupt } from "../lib/environment.ts";
import { askOnStdin } from "../lib/prompt.ts";
import { print } from "../lib/terminal.ts";
import {
  createEngine,
  ENGINE_FLAGS,
  engineSettings,
  EVALUATOR_HELP,
} from "../othello/engine_flags.ts";
import { playHuman } from "../othello/human_game.ts";
import { readInput, shieldDashes } from "../othello/input.ts";

export const help = `Usage: play [FILE|POSITION] [OPTIONS]
       play [ACTIONS] --game GAME [--model FILE] [--simulations N] [--seat N]

Plays Othello against you, from the start or from the end of a game in any form that analyze reads.
Type a square such as f5, or hint, undo or quit. However the game ends, its moves are printed, for
analyze or to carry on later.

  --side black|white  your colour; by default, the side to move
  --time-ms N         the engine's time for a move or a hint (${DEFAULT_MOVE_MS})
${EVALUATOR_HELP}

With --game it plays any game, from the start or after the actions given. Type an action's name or
number. The last line printed is the game's actions, as analyze reads them.

${BOT_HELP}
  --seat N|none       your player, from 0; by default, the one to move. With none, you watch
  --seed N            throws the same dice every time`;

const OTHELLO_FLAGS = { ...ENGINE_FLAGS, side: "value" } as const;

async function startingGame(words: readonly string[]): Promise<Game> {
  if (words.length === 0) return new Game();
  const { file, games, errors } = await readInput(words);
  if (errors.length > 0) throw new InputError(errors[0]);
  if (games.length === 1) return new Game(games[0].start, games[0].moves);
  throw new InputError(`${file ?? "the position"}: expected one game, found ${games.length}`);
}

export async function main(args: string[]): Promise<number> {
  const kinds = { ...OTHELLO_FLAGS, ...PLAY_FLAGS };
  const { flags, positionals } = parseArguments(shieldDashes(args), kinds, Infinity);
  requireFitting(flags, { withGame: PLAY_FLAGS, withoutGame: OTHELLO_FLAGS });
  if (flags.game) return await (await import("../bot/play.ts")).playGame(flags, positionals);
  const settings = engineSettings(flags);
  const { timeMs = DEFAULT_MOVE_MS } = settings;
  const colour = flags.side && oneOf("--side", flags.side.toLowerCase(), ["black", "white"]);
  const game = await startingGame(positionals);
  const human = colour === "black" ? "X" : colour === "white" ? "O" : game.position.side;

  using gpu = await openGpu();
  using engine = await createEngine(gpu, settings);
  using interrupt = catchInterrupt();
  const { signal } = interrupt;
  const ask = askOnStdin(signal);
  print("Type a square such as f5, or hint, undo or quit.");
  try {
    await playHuman(game, { engine, human, timeMs, signal, ask, say: print });
  } finally {
    const text = gameLine(game);
    if (text) print(`Game: ${text}`);
  }
  return 0;
}
