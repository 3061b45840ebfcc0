/** Any game, between a person at the terminal and a bot in every other seat. */
import type { PlayableGame } from "../../src/games/playable.ts";
import { InputError, messageOf } from "../../src/gpu/errors.ts";
import { suggest } from "../../src/io/input_errors.ts";
import type { Bot } from "../../src/learning/bot.ts";
import type { GamePosition } from "../../src/search/game/position.ts";
import { percent } from "../lib/format.ts";
import type { Ask } from "../lib/prompt.ts";
import { actionName, movesTable, resultsText, worthText } from "./text.ts";

export interface Table {
  readonly game: PlayableGame;
  readonly bot: Bot;
  /** The person's seat, or `null` if they only watch. */
  readonly seat: number | null;
  readonly ask: Ask;
  say(text: string): void;
  /** Ends the bot's thinking by throwing the signal's reason. */
  readonly signal?: AbortSignal;
}

const WORDS = ["hint", "undo", "quit"];
const MOST_PROMPTED = 16;

function picture(game: PlayableGame, { state }: GamePosition, actions: readonly number[]): string {
  if (!game.draw) return `So far: ${actions.join(" ") || "nothing"}`;
  try {
    return game.draw(state, actions.length);
  } catch (cause) {
    throw new InputError(`${game.shader.name}: the game's draw failed: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** A name comes before a number, since a game may call its columns 1 to 7. */
function actionCalled({ actionNames = [] }: PlayableGame, word: string): number | undefined {
  const named = actionNames.findIndex((name) => name.trim().toLowerCase() === word);
  return named >= 0 ? named : /^\d+$/.test(word) ? Number(word) : undefined;
}

/** How many actions came before the person's last one. */
async function lastTurn(
  actions: readonly number[],
  { bot, seat }: Table,
): Promise<number | undefined> {
  let last: number | undefined;
  for (let ply = 0; ply < actions.length; ply++) {
    if ((await bot.position(actions.slice(0, ply))).player === seat) last = ply;
  }
  return last;
}

/** Asks until `actions` has changed, and says whether the person is still there. */
async function humanTurn(
  actions: number[],
  position: GamePosition,
  table: Table,
): Promise<boolean> {
  const { game, bot, signal, ask, say } = table;
  const names = position.actions.map((action) => actionName(game, action));
  const choices = names.length > MOST_PROMPTED ? `${names[0]} … ${names.at(-1)}` : names.join(", ");
  say(`\n${picture(game, position, actions)}`);
  for (;;) {
    const word = (await ask(`Player ${position.player} (${choices})> `))?.trim().toLowerCase();
    if (word === undefined) return false;
    const action = actionCalled(game, word);
    if (action !== undefined && position.actions.includes(action)) {
      actions.push(action);
      return true;
    }
    if (word === "quit") return false;
    if (word === "hint") say(movesTable(game, (await bot.choose(actions, { signal })).moves!));
    else if (word === "undo") {
      const turn = await lastTurn(actions, table);
      if (turn !== undefined) {
        actions.length = turn;
        return true;
      }
      say("There is no move of yours to take back.");
    } else if (word !== "") {
      const hint = action === undefined ? suggest(word, [...WORDS, ...names]) : "";
      say(`That is not a legal action. Type ${[...names, ...WORDS].join(", ")}${hint || "."}`);
    }
  }
}

/** Adds to `actions` until the game is over or the person leaves. */
export async function playHuman(actions: number[], table: Table): Promise<void> {
  const { game, bot, seat, signal, say } = table;
  for (;;) {
    const position = await bot.position(actions);
    const { player, results } = position;
    if (results) {
      return say(`\n${picture(game, position, actions)}\n${ending(results, seat)}`);
    }
    if (player === seat) {
      if (await humanTurn(actions, position, table)) continue;
      return;
    }
    if (seat === null && player !== "chance") say(`\n${picture(game, position, actions)}`);
    const choice = await bot.choose(actions, { signal });
    const action = choice.action!;
    actions.push(action);
    if (player === "chance") {
      const probability = position.probabilities![position.actions.indexOf(action)];
      say(`Chance gives ${action}, with a probability of ${percent(probability)}.`);
    } else {
      const name = actionName(game, action);
      say(`Kiln, as player ${player}, plays ${name} and expects ${worthText(choice)}.`);
    }
  }
}

function ending(results: readonly number[], seat: number | null): string {
  const text = `${resultsText(results)}.`;
  if (seat === null || results.length === 1) return text;
  const lead = results[seat] - Math.max(...results.toSpliced(seat, 1));
  return `${lead > 0 ? "You win" : lead < 0 ? "You lose" : "It is a draw"}. ${text}`;
}
