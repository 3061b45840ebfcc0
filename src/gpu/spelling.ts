/** Finds the word that a person meant. */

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

/** The choice with the fewest edits from `word`, if they are under `limit`. Case and dashes are free. */
export function nearest(
  word: string,
  choices: Iterable<string>,
  limit: number,
): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_ ]/g, "");
  let found: string | undefined;
  for (const choice of choices) {
    if (Math.abs(choice.length - word.length) > 8) continue;
    const distance = editDistance(plain(word), plain(choice));
    if (distance < limit) [found, limit] = [choice, distance];
  }
  return found;
}

/** `; did you mean "x"?` for the choice nearest to a misspelt word, or `""` when none is near. */
export function suggest(word: string, choices: Iterable<string>): string {
  const found = nearest(word, choices, Math.floor(Math.min(Math.max(2, word.length / 3), 4)) + 1);
  return found === undefined ? "" : `; did you mean "${found}"?`;
}
