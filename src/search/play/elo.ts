/** What a match's results say about the difference in strength. */

const Z_95 = 1.959964;

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The Elo difference that predicts a share of the points, or `null` where it is infinite. */
export function eloOf(score: number): number | null {
  return score > 0 && score < 1 ? 400 * Math.log10(score / (1 - score)) : null;
}

/**
 * A 95% interval for the true share of the points, from the points of each opening's games.
 *
 * The games from one opening are not independent, so the openings are the samples. The interval is
 * Wilson's, which stays sound near 0 and 1, with the sample enlarged by how much less the openings
 * vary than coin tosses would. One imagined coin toss keeps a short, even match from looking certain.
 */
export function scoreInterval(openings: readonly (readonly number[])[]): [number, number] {
  if (openings.length === 0) return [0, 1];
  const score = mean(openings.flat());
  const coin = score * (1 - score);
  const variance = mean(openings.map((games) => (mean(games) - score) ** 2)) +
    coin / openings.length;
  const samples = openings.length * (coin === 0 ? 1 : Math.max(1, coin / variance));
  const pull = Z_95 ** 2 / samples;
  const centre = (score + pull / 2) / (1 + pull);
  const reach = Math.sqrt(pull * coin + pull ** 2 / 4) / (1 + pull);
  return [score === 0 ? 0 : centre - reach, score === 1 ? 1 : centre + reach];
}
