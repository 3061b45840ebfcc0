/** Keys that several workloads have. */
import { z } from "../deps/zod.ts";

/** A key that names a file or folder. The runner gets it resolved against where it was written. */
export function pathKey(description: string): z.ZodString {
  return z.string().min(1).meta({ description, format: "path" });
}

export function seedKey(): z.ZodDefault<z.ZodNumber> {
  return z.int().min(0).max(2 ** 32 - 1).default(1).describe("Seeds every random choice.");
}

export function repeatKey(): z.ZodDefault<z.ZodNumber> {
  return z.int().min(1).max(10_000).default(3).describe(
    "How many timed runs to take the median of.",
  );
}
