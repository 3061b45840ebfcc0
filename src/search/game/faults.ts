/** Turns what faults.wgsl reports into an error. */
import { GameError } from "./game.ts";
import { CHANCE, FAULT_BYTES, FAULTS_OFFSET, MISTAKES, STAGES } from "./layout.ts";
import type { Rules } from "./rules.ts";

/**
 * Writing these bytes into the counters clears the report of an invalid value. The report of a loop
 * that was cut short stays.
 */
export const NO_MISTAKE = { offset: FAULTS_OFFSET, bytes: new Uint8Array(FAULT_BYTES) };

const CALLED: Record<typeof STAGES[number], string> = {
  play: "game_play, game_moves or game_outcome",
  select: "game_play, which is called for every ply of a path,",
  expand: "game_prior, which is called for every legal action, or game_moves",
  evaluate: "game_evaluate",
  perft: "game_play and game_moves, which are called for every legal action,",
  observe: "game_feature, which is called for every feature of a token,",
};

function describe(
  [kind, value, subject]: Uint32Array,
  { game, players, alternating, hasChance }: Rules,
): string {
  const number = Number(new Float32Array(Uint32Array.of(value).buffer)[0].toPrecision(6));
  const result =
    `returned ${number}${alternating || players === 1 ? "" : ` for player ${subject}`}` +
    ", but a result must be from 0 (the worst) to 1 (the best)";
  switch (MISTAKES[kind]) {
    case "outcome":
      return `game_outcome ${result}`;
    case "evaluation":
      return `game_evaluate ${result}`;
    case "prior":
      return `game_prior returned NaN for action ${subject}`;
    case "probability":
      return `game_probability returned ${number} for action ${subject}, but must be from 0 to 1`;
    case "total":
      return `game_probability must add up to 1 over the legal actions, found ${number}`;
    case "action":
      return `a player has a legal action of ${value} or more, but "actions" is ${game.actions}`;
    case "feature":
      return `game_feature returned ${value} for feature ${subject}, ` +
        `whose vocabulary is 0 to ${game.observation!.vocabularies[subject] - 1}`;
    case "token":
      return `game_action_token returned ${value} for action ${subject}, ` +
        `but the tokens are 0 to ${game.observation!.tokens - 1}`;
    case "sharedToken":
      return `game_action_token returned ${value} for action ${subject} and for another legal one, ` +
        "so the oracle could not tell them apart; give each legal action a token of its own";
    case "network":
      return "the model gave NaN for a position";
    default:
      return value === CHANCE
        ? `game_player returned CHANCE (${CHANCE}), but there is no game_probability`
        : `game_player returned ${value}, but must be from 0 to ${players - 1}` +
          (hasChance ? " or CHANCE, which Kiln declares" : "");
  }
}

/**
 * The error that the counters report, if any. A loop that was cut short takes precedence, since it
 * may have caused an invalid value.
 */
export function faultIn(counters: ArrayBuffer, rules: Rules): GameError | undefined {
  const [mistake, cut] = [0, FAULT_BYTES].map((at) =>
    new Uint32Array(counters, FAULTS_OFFSET + at, 4)
  );
  const { name } = rules.game.shader;
  if (cut[3]) {
    return new GameError(
      `${name}: ${
        CALLED[STAGES[cut[0]]]
      } ran past this adapter's loop limit. llvmpipe cuts every loop ` +
        "short once an invocation has made 65,535 turns in all, so the game must loop less",
    );
  }
  return mistake[3] ? new GameError(`${name}: ${describe(mistake, rules)}`) : undefined;
}
