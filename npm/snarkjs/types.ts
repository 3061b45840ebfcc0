/** The arguments and results of snarkjs's calls. */

/** A file in memory. A call that writes one sets `data`. */
export interface MemoryFile {
  type: string;
  data?: Uint8Array | Uint8Array[];
}

/** A path, a URL, the contents, `{type: "mem"}`, `{type: "bigMem"}` or `{type: "file"}`. */
export type ZKArtifact =
  | string
  | URL
  | Uint8Array
  | ArrayBuffer
  | MemoryFile
  | { type: string; fileName: string };

export type NumericString = string;
export type PublicSignals = NumericString[];

export type SignalValueType =
  | NumericString
  | number
  | bigint
  | boolean
  | readonly SignalValueType[]
  | CircuitSignals;

export interface CircuitSignals {
  [signal: string]: SignalValueType;
}

export interface Groth16Proof {
  pi_a: NumericString[];
  pi_b: NumericString[][];
  pi_c: NumericString[];
  protocol: string;
  curve: string;
}

export interface ProofAndSignals {
  proof: Groth16Proof;
  publicSignals: PublicSignals;
}

export interface Groth16VerificationKey {
  protocol: string;
  curve: string;
  nPublic: number;
  vk_alpha_1: NumericString[];
  vk_beta_2: NumericString[][];
  vk_gamma_2: NumericString[][];
  vk_delta_2: NumericString[][];
  vk_alphabeta_12: NumericString[][][];
  IC: NumericString[][];
}

export type Logger = Partial<
  Record<"debug" | "info" | "warn" | "error", (text: string) => unknown>
>;

/** They size snarkjs's threads and memory, so Kiln has no use for them. */
export type IgnoredOptions = object;

export interface Groth16 {
  prove(
    zkey: ZKArtifact,
    witness: ZKArtifact,
    logger?: Logger | null,
    options?: IgnoredOptions,
  ): Promise<ProofAndSignals>;
  fullProve(
    input: CircuitSignals,
    wasm: ZKArtifact,
    zkey: ZKArtifact,
    logger?: Logger | null,
    witnessOptions?: IgnoredOptions,
    proverOptions?: IgnoredOptions,
  ): Promise<ProofAndSignals>;
  verify(
    key: unknown,
    publicSignals: readonly (NumericString | bigint | number)[],
    proof: Partial<Groth16Proof>,
    logger?: Logger | null,
  ): Promise<boolean>;
  exportSolidityCallData(
    proof: Partial<Groth16Proof>,
    publicSignals: readonly (NumericString | bigint | number)[],
  ): Promise<string>;
}

export interface Wtns {
  calculate(
    input: CircuitSignals,
    wasm: ZKArtifact,
    output: ZKArtifact,
    options?: IgnoredOptions,
  ): Promise<void>;
}

export interface ZKey {
  exportVerificationKey(zkey: ZKArtifact, logger?: Logger | null): Promise<Groth16VerificationKey>;
}

/** Enough of a curve for the usual clean-up. */
export interface Curve {
  readonly name: string;
  readonly q: bigint;
  readonly r: bigint;
  terminate(): Promise<void>;
}

export interface Curves {
  getCurveFromName(name: string, options?: IgnoredOptions): Promise<Curve>;
  getCurveFromQ(q: bigint | string, options?: IgnoredOptions): Promise<Curve>;
  getCurveFromR(r: bigint | string, options?: IgnoredOptions): Promise<Curve>;
}
