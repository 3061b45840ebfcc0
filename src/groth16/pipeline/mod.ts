export { type PipelineKey, ProvingPipeline } from "./pipeline.ts";
export type { KeyFiles, Lazy, PipelineOptions, ProofRequest } from "./options.ts";
export type { WitnessLimits } from "../witness/limits.ts";
