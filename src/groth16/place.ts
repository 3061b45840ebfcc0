export const PLACES = ["device", "host"] as const;

/** Who multiplies the matrices by the witness, or sums the B points. */
export type Place = typeof PLACES[number];
