/**
 * The value of a position or a move for the player to move at the root, or for player 0 if chance
 * is to move there.
 */
export interface Worth {
  /** Simulations that went through it, those of earlier searches included. */
  readonly visits: number;
  /** Their mean result, 0 to 1, kept within `bounds`. */
  readonly value: number;
  /** The least and the most that it is proven to be worth with best play. */
  readonly bounds: readonly [least: number, most: number];
  /** Whether `value` is exactly what best play gives. */
  readonly proven: boolean;
}

/** A legal move at the root. */
export interface RootMove extends Worth {
  /** The game's number for it. */
  readonly action: number;
  /** Its share of the priors, or where chance moves its probability. */
  readonly prior: number;
}
