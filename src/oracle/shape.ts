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
