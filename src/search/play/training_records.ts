/** A forest's games as the rows of a record file. */
import type { Forest } from "../batch/forest.ts";
import type { TrainingGame } from "../batch/games.ts";
import type { Game } from "../game/game.ts";
import type { Column, RecordFormat } from "./record_file.ts";

export function trainingFormat(
  { players = 2, observation }: Game,
  { actions, stateBytes, hasActionTokens }: Forest,
): RecordFormat {
  const each = (dtype: Column["dtype"], ...shape: number[]): Column => ({
    dtype,
    shape,
    perMove: true,
  });
  const columns: RecordFormat["columns"] = {
    game: { dtype: "I32", shape: [] },
    moves: { dtype: "I32", shape: [] },
    results: { dtype: "F32", shape: [players] },
    player: each("I32"),
    action: each("I32"),
    value: each("F32"),
    result: each("F32"),
    policy: each("F32", actions),
    ...observation && {
      tokens: each("I32", observation.tokens, observation.vocabularies.length),
    },
    ...hasActionTokens && { action_tokens: each("I32", actions) },
    // Bytes go last, so that the others stay aligned.
    state: each("U8", stateBytes),
    legal: each("BOOL", actions),
  };
  return { kind: "kiln-training-games", version: "1", title: "training games", columns };
}

/** The game, with every column of its format. */
export function trainingRecord(played: TrainingGame): TrainingGame {
  const { results, player, actionTokens } = played;
  const result = Float32Array.from(player, (mover) => results[mover]);
  return Object.assign(played, { result, action_tokens: actionTokens });
}
