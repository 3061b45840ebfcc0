export type { PipelineOptions } from "./options.ts";
export { type PipelineKey, ProvingPipeline } from "./pipeline.ts";
export type { KeyFiles, Lazy, ProofRequest } from "./request.ts";
