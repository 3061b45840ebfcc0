/** Helps an input error to name its place and its cure. */
import { InputError } from "../gpu/errors.ts";

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const replace = previous[column - 1] + Number(a[row - 1] !== b[column - 1]);
      current.push(Math.min(replace, previous[column] + 1, current[column - 1] + 1));
    }
    previous = current;
  }
  return previous[b.length];
}

/** `; did you mean "x"?` for the choice nearest to a misspelt word, or `""` when none is near. */
export function suggest(word: string, choices: Iterable<string>): string {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, "");
  let nearest: string | undefined;
  let least = Math.min(Math.max(2, word.length / 3), 4) + 1;
  for (const choice of choices) {
    if (Math.abs(choice.length - word.length) > 8) continue;
    const distance = editDistance(plain(word), plain(choice));
    if (distance < Math.floor(least)) [nearest, least] = [choice, distance];
  }
  return nearest === undefined ? "" : `; did you mean "${nearest}"?`;
}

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
