/** What turning a control off does, from runs that were made in pairs. */

/** Student's t for a 95% interval, by degrees of freedom. Past these, a short formula is within 1%. */
const T_95 = [NaN, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262];

export interface Ratio {
  /** The geometric mean of the pairs' ratios. */
  readonly ratio: number;
  /** Its 95% confidence interval. One that holds 1 shows no effect. */
  readonly low: number;
  readonly high: number;
}

/** Takes two pairs or more, each with the control off and then on. */
export function pairedRatio(pairs: readonly (readonly [off: number, on: number])[]): Ratio {
  const logs = pairs.map(([off, on]) => Math.log(off / on));
  const freedom = logs.length - 1;
  const mean = logs.reduce((sum, each) => sum + each) / logs.length;
  const variance = logs.reduce((sum, each) => sum + (each - mean) ** 2, 0) / freedom;
  const margin = (T_95[freedom] ?? 1.96 + 2.65 / freedom) * Math.sqrt(variance / logs.length);
  return { ratio: Math.exp(mean), low: Math.exp(mean - margin), high: Math.exp(mean + margin) };
}
