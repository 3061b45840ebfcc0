import { InputError } from "../gpu/errors.ts";
import { suggest } from "./suggest.ts";

/** Narrows a word from a person, or from a caller that may not be type-checked, to one of `choices`. */
export function oneOf<const Choice extends string>(
  what: string,
  word: string | undefined,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((each) => each === word);
  if (choice !== undefined) return choice;
  const found = word === undefined ? "" : `, found "${word}"${suggest(String(word), choices)}`;
  throw new InputError(`${what} must be one of ${choices.join(", ")}${found}`);
}
