/** The flags with which `analyze` and `play` take a game other than Othello. */
import { InputError } from "../../src/gpu/errors.ts";
import { BOT_SIMULATIONS } from "../../src/learning/bot_options.ts";
import { MAX_SIMULATIONS } from "../../src/search/batch/options.ts";
import { type FlagKinds, type Flags, integerFlag } from "../lib/arguments.ts";

export const BOT_FLAGS = { game: "value", model: "value", simulations: "value" } as const;
export const PLAY_FLAGS = { ...BOT_FLAGS, seat: "value", seed: "value" } as const;

export const BOT_HELP = [
  "  --game GAME         connect_four, gomoku, 2048, othello, or the path of a game of your own",
  "  --model FILE        a model that learn trained for it; without one, the game's own evaluator",
  `  --simulations N     for each position (${BOT_SIMULATIONS})`,
].join("\n");

export function simulationsFlag({ simulations }: Flags<typeof BOT_FLAGS>): number {
  return integerFlag("simulations", simulations, [1, MAX_SIMULATIONS]) ?? BOT_SIMULATIONS;
}

/** Refuses the flags that the command would otherwise ignore, with `--game` or without it. */
export function requireFitting(
  flags: Readonly<Record<string, unknown>>,
  only: Readonly<Record<"withGame" | "withoutGame", FlagKinds>>,
): void {
  const [foreign, reason] = flags.game === undefined
    ? [only.withGame, "needs --game, which says what game it is for"]
    : [only.withoutGame, "is for the Othello engine, and does not go with --game; see --help"];
  const name = Object.keys(foreign).find((each) => flags[each]);
  if (name) throw new InputError(`--${name} ${reason}`);
}
