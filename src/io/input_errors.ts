/** Helps an input error to name its place and its cure. */
import { InputError } from "../gpu/errors.ts";
import { suggest } from "../gpu/spelling.ts";

export { suggest };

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

/** Runs `parse` and puts `place`, usually a file's name, before the message of an input error. */
export async function within<T>(place: string, parse: () => T | Promise<T>): Promise<T> {
  try {
    return await parse();
  } catch (error) {
    if (error instanceof InputError) error.message = `${place}: ${error.message}`;
    throw error;
  }
}
