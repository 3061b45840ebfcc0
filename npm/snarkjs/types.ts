/** The arguments and results of snarkjs's calls. */

/** A file in memory. A call that writes one sets `data`. */
export interface MemoryFile {
  type: string;
  data?: Uint8Array | Uint8Array[];
}

/** Bytes that are read by ranges, as from a database or a server. */
export interface RangeReader {
  readonly size: number;
  read(offset: number, length: number): Promise<Uint8Array | ArrayBuffer>;
}

/** A `Blob` or a `File`. */
export interface BlobLike {
  readonly size: number;
  slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> };
}

/** A key that is held open, and is neither fetched nor hashed again. */
export interface PreparedKey {
  readonly type: "prepared";
  /** Closes its file, or lets go of its bytes. */
  release(): void;
}

/**
 * A path, a URL, the contents, `{type: "mem"}`, `{type: "bigMem"}` or `{type: "file"}`, as for
 * snarkjs. Or a Blob, a reader, a prepared key, or a list of a key's pieces.
 */
export type ZKArtifact =
  | string
  | URL
  | Uint8Array
  | ArrayBuffer
  | MemoryFile
  | { type: string; fileName: string }
  | BlobLike
  | RangeReader
  | PreparedKey
  | readonly ZKArtifact[];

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

/** They size snarkjs's threads and memory, so only snarkjs has a use for them. */
export type IgnoredOptions = object;

export type ProverName = "kiln" | "snarkjs";

/** Who made a proof, why, and in how long. */
export interface ProofReport {
  readonly prover: ProverName;
  readonly reason: string;
  readonly seconds: number;
}

export interface LogOptions {
  /** Told each line of the circuit's `log()`, which may hold secrets, and is otherwise dropped. */
  onLog?(line: string): void;
}

export interface KilnSettings extends LogOptions {
  /** Insists on one side. The default is the variable KILN_PROVER, or else `"auto"`. */
  prover?: ProverName | "auto";
  /** Told of each proof when it has been made. */
  onProof?(report: ProofReport): void;
}

/** The last argument of `prove` and `fullProve`. snarkjs's own options are passed on to it. */
export interface ProofOptions extends KilnSettings {
  /** Rejects the call at once, with the signal's reason. */
  signal?: AbortSignal;
  /** Told when each stage begins. `fraction` is a rough guess from 0 to 1. */
  onProgress?(progress: { stage: string; fraction: number }): void;
  singleThread?: boolean;
}

/** What snarkjs does not have. */
export interface Kiln {
  /** Applies to every call in this thread, also those of dependencies. */
  configure(settings: KilnSettings): void;
  readonly lastProof: ProofReport | undefined;
  /** Loads a key and compiles its kernels ahead of time. Give the result to a proof as its key. */
  prepare(zkey: ZKArtifact, options?: { signal?: AbortSignal }): Promise<PreparedKey>;
  /** Whether anyone can forge proofs under a key, as it has had no contribution since its setup. */
  needsContribution(key: ZKArtifact | Groth16VerificationKey): Promise<boolean>;
}

export interface Groth16 {
  prove(
    zkey: ZKArtifact,
    witness: ZKArtifact,
    logger?: Logger | null,
    options?: ProofOptions | IgnoredOptions,
  ): Promise<ProofAndSignals>;
  fullProve(
    input: CircuitSignals,
    wasm: ZKArtifact,
    zkey: ZKArtifact,
    logger?: Logger | null,
    witnessOptions?: LogOptions | IgnoredOptions,
    proverOptions?: ProofOptions | IgnoredOptions,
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
    options?: { eip2537?: boolean },
  ): Promise<string>;
}

export interface Wtns {
  calculate(
    input: CircuitSignals,
    wasm: ZKArtifact,
    output: ZKArtifact,
    options?: LogOptions | IgnoredOptions,
  ): Promise<void>;
  /** The logger's `warn` gets the first constraint that fails, with its signals' names. */
  check(
    r1cs: ZKArtifact,
    witness: ZKArtifact,
    logger?: Logger | null,
    options?: { sym?: ZKArtifact; signal?: AbortSignal },
  ): Promise<boolean>;
  exportJson(witness: ZKArtifact): Promise<bigint[]>;
}

export interface KeyExports {
  exportVerificationKey(zkey: ZKArtifact, logger?: Logger | null): Promise<Groth16VerificationKey>;
  exportSolidityVerifier(
    zkey: ZKArtifact,
    templates?: { groth16?: string } | null,
    logger?: Logger | null,
  ): Promise<string>;
}

/** Follows the logger in a call that makes or checks a key or powers of tau. */
export interface KeyOptions extends Pick<KilnSettings, "prover"> {
  /** Rejects the call with the signal's reason. Kiln then leaves the output as it was. */
  signal?: AbortSignal;
  /** Told how far Kiln has come. `fraction` runs from 0 to 1 in each stage. */
  onProgress?(progress: { stage: string; fraction: number }): void;
}

export interface KeyMaking {
  /** Gives the circuit's hash. Anyone can forge proofs under the key until it has a contribution. */
  newZKey(
    r1cs: ZKArtifact,
    ptau: ZKArtifact,
    output: ZKArtifact,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<Uint8Array>;
  /** Gives the contribution's hash. */
  contribute(
    zkey: ZKArtifact,
    output: ZKArtifact,
    name?: string,
    entropy?: string,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<Uint8Array>;
  /** Gives the contribution's hash. The beacon, in hexadecimal, is hashed 2^`exponent` times. */
  beacon(
    zkey: ZKArtifact,
    output: ZKArtifact,
    name: string | undefined,
    beacon: string,
    exponent: number | string,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<Uint8Array>;
  verifyFromR1cs(
    r1cs: ZKArtifact,
    ptau: ZKArtifact,
    zkey: ZKArtifact,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<boolean>;
  verifyFromInit(
    initial: ZKArtifact,
    ptau: ZKArtifact,
    zkey: ZKArtifact,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<boolean>;
}

export interface ZKey extends KeyExports, KeyMaking {}

export interface PowersOfTau {
  /** Gives the first challenge's hash. */
  newAccumulator(
    curve: Pick<Curve, "name">,
    power: number,
    output: ZKArtifact,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<Uint8Array>;
  /** Gives the response's hash. */
  contribute(
    ptau: ZKArtifact,
    output: ZKArtifact,
    name?: string,
    entropy?: string,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<Uint8Array>;
  preparePhase2(
    ptau: ZKArtifact,
    output: ZKArtifact,
    logger?: Logger | null,
    options?: KeyOptions,
  ): Promise<void>;
}

/** The header of a `.r1cs`. */
export interface R1csHeader {
  n8: number;
  prime: bigint;
  /** Absent if the field is that of neither curve. */
  curve?: Curve;
  nVars: number;
  nOutputs: number;
  nPubInputs: number;
  nPrvInputs: number;
  nLabels: number;
  nConstraints: number;
  useCustomGates: boolean;
}

export interface R1cs {
  info(r1cs: ZKArtifact, logger?: Logger | null): Promise<R1csHeader>;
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
