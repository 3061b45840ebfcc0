import { requireInteger } from "../../gpu/errors.ts";
import { type Game, GameError, type Observation } from "./game.ts";

export const MAX_TOKENS = 4096;
export const MAX_FEATURES = 1024;

/** The game's observation, with its sizes checked. `user` is what needs it. */
export function requireObservation({ observation, shader }: Game, user: string): Observation {
  if (!observation) throw new GameError(`${shader.name}: ${user} needs the game's "observation"`);
  const { tokens, vocabularies } = observation;
  requireInteger("an observation's tokens", tokens, [1, MAX_TOKENS]);
  requireInteger("the number of its vocabularies", vocabularies?.length, [1, MAX_FEATURES]);
  for (const size of vocabularies) requireInteger("a vocabulary", size, [1, 2 ** 31 - 1]);
  return observation;
}
