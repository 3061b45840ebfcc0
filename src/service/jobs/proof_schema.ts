/** A proof as JSON, for what is read back from Redis and for the server's description of itself. */
import { z } from "../../deps/zod.ts";

export const decimalsSchema = z.array(z.string().regex(/^\d+$/));

export const proofResultSchema = z.object({
  proof: z.object({
    pi_a: decimalsSchema,
    pi_b: z.array(decimalsSchema),
    pi_c: decimalsSchema,
    protocol: z.string().optional(),
    curve: z.string().optional(),
  }),
  publicSignals: decimalsSchema,
});
