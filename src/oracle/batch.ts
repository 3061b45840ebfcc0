/** What callers give to the oracle and get back. */

/** Equal bins for the distribution of Q over worlds. Values outside go to the first or last bin. */
export interface OracleHistogram {
  /** The number of bins, from 1 to 4,096. */
  readonly bins: number;
  /** Where the first bin starts. */
  readonly min: number;
  /** Where the last bin ends. */
  readonly max: number;
}

/**
 * Sampled worlds for one or more decisions. Arrays are flat and row-major, with a row for each
 * world, and the worlds of one decision are next to each other.
 */
export interface OracleBatch {
  /** The number of tokens in a world, padding included. */
  readonly length: number;
  /** `[rows, length, features]`: each token's index into each embedding table. */
  readonly tokens: ArrayLike<number>;
  /** `[rows, actions]`: the token positions at which Q is read. */
  readonly actions: ArrayLike<number>;
  /**
   * `[rows, length]`: 1 for a token and 0 for padding.
   *
   * @default no padding
   */
  readonly mask?: ArrayLike<number>;
  /**
   * How many decisions share the rows equally.
   *
   * @default 1
   */
  readonly decisions?: number;
  /**
   * `[rows]`: each world's weight, in any scale.
   *
   * @default equal weights
   */
  readonly weights?: ArrayLike<number>;
  /** Also returns a histogram of Q. */
  readonly histogram?: OracleHistogram;
  /**
   * Also returns `q` and `value` for each world.
   *
   * @default false
   */
  readonly perWorld?: boolean;
}

/** The answer to an {@linkcode OracleBatch}, as flat row-major arrays. */
export interface OracleResult {
  /** `[decisions, actions]`: the weighted mean of Q over the worlds. */
  readonly mean: Float32Array;
  /** `[decisions, actions]`: the weighted mean of Q's squared distance from `mean`. */
  readonly variance: Float32Array;
  /** `[decisions]`: the weighted mean of the value at token 0. */
  readonly meanValue: Float32Array;
  /** `[decisions, actions, bins]`: the share of the weight in each bin, if asked for. */
  readonly histogram?: Float32Array;
  /** `[rows, actions]`: each world's Q, with `perWorld`. */
  readonly q?: Float32Array;
  /** `[rows]`: each world's value, with `perWorld`. */
  readonly value?: Float32Array;
}

/** The sizes of a model. */
export interface OracleShape {
  /** The number of rows in each feature's embedding table. */
  readonly vocabularies: readonly number[];
  /** The width of a token between layers. */
  readonly width: number;
  /** The number of attention heads. */
  readonly heads: number;
  /** The number of encoder layers. */
  readonly layers: number;
  /** The width inside a layer's feed-forward block. */
  readonly feedForward: number;
}

/** How a model's encoder computes, beyond what its tensors show. */
export interface OracleEncoder {
  /** Whether each block normalises its input, as `norm_first=True` does, or else its output. */
  readonly normFirst: boolean;
  /** The feed-forward block's activation. `"gelu"` is the exact one. */
  readonly activation: "relu" | "gelu" | "gelu_tanh";
  /** What the layers' norms add to the variance. */
  readonly layerNormEps: number;
}
