import type { ByteSource } from "../../io/byte_source.ts";
import type { CircuitInput } from "../input.ts";

/** A value, or a function that fetches it when synthesis starts, and again for each retry. */
export type Lazy<T> = T | (() => Promise<T>);

/**
 * One proof to make: from the contents of a `.wtns` file, or from a circuit's input, which may be
 * the text of `input.json`. A `name` goes before the message if the witness is at fault.
 */
export type ProofRequest =
  | { readonly name?: string; readonly witness: Lazy<Uint8Array> }
  | { readonly name?: string; readonly input: Lazy<CircuitInput | string> };

/** What {@linkcode ProvingPipeline.load} takes. */
export interface KeyFiles {
  /** The `.zkey`. A source must stay open while the key is loaded: new Workers read it again. */
  readonly zkey: Uint8Array | ByteSource;
  /** The witness generator that circom 2 made. Only requests with an `input` need it. */
  readonly wasm?: Uint8Array;
}
