/** Options of a {@linkcode Prover}, {@linkcode prove} and {@linkcode fullProve}. */
export interface ProverOptions {
  /** Whether each proof is verified before it is returned. The default is `true`. */
  readonly check?: boolean;
  /**
   * The device memory to stay within; a key that needs more is proved in slices. The default is
   * 2 GiB, or less if the device runs out while the key loads.
   */
  readonly memoryBytes?: number;
  /** Told in a few words what is about to be done, for showing to a person. */
  readonly onStage?: (stage: string) => void;
}
