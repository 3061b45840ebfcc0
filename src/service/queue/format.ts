/** What is stored in Redis. A change that an older Kiln would misread needs a new version. */
import { z } from "../../deps/zod.ts";
import { InputError } from "../../gpu/errors.ts";
import type { ProofResult } from "../../groth16/formats/proof_json.ts";
import { proofResultSchema } from "../jobs/proof_schema.ts";

export const FORMAT_VERSION = 1;
/** Every Redis key starts with this, so that Kilns of different versions never meet. */
export const PREFIX = `kiln:v${FORMAT_VERSION}`;
/** How long anything stays in Redis that nobody comes for. */
export const KEEP_SECONDS = 7 * 24 * 3600;

const version = z.literal(FORMAT_VERSION);
const sha256 = z.string().regex(/^[0-9a-f]{64}$/);

const jobSchema = z.object({
  version,
  name: z.string(),
  zkey: sha256,
  /** With a witness generator the parts are JSON inputs; without, they are `.wtns` files. */
  wasm: sha256.optional(),
  /** Names for errors. A worker that does not know this key proves the job all the same. */
  sym: sha256.optional(),
  parts: z.array(z.string()).min(1),
});

const outcomeSchema = z.union([
  z.object({ version, error: z.string(), badInput: z.boolean().optional() }),
  z.object({ version, proofs: z.array(proofResultSchema), name: z.string().optional() }),
]);

export type QueuedJob = z.infer<typeof jobSchema>;
export type KeyName = Pick<QueuedJob, "zkey" | "wasm" | "sym">;
export type Outcome =
  & { version: number }
  & ({ error: string; badInput?: boolean } | { proofs: ProofResult[]; name?: string });

export function failure(error: string): Outcome {
  return { version: FORMAT_VERSION, error };
}

export function parseJob(data: unknown): QueuedJob {
  const { data: job } = jobSchema.safeParse(data);
  if (job) return job;
  throw new InputError(`the job is not in version ${FORMAT_VERSION} of Kiln's queue format`);
}

export function parseOutcome(text: string): Outcome {
  try {
    return outcomeSchema.parse(JSON.parse(text));
  } catch {
    return failure(`its outcome is not in version ${FORMAT_VERSION} of Kiln's queue format`);
  }
}
