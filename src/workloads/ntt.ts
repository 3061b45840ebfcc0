import { readInteger } from "../curves/bytes.ts";
import { CURVE_NAMES, type CurveName, CURVES, rootOfUnity } from "../curves/curve.ts";
import { MAX_NTT_ELEMENTS, MAX_NTT_SIZE, Ntt } from "../curves/ntt/ntt.ts";
import { evaluate, sampleScalars } from "../curves/sample.ts";
import { pow } from "../deps/noble.ts";
import { z } from "../deps/zod.ts";
import { seededRandom } from "../runtime/random.ts";
import { timeRepeated, type Timing } from "./timing.ts";
import { repeatKey, seedKey, type Workload } from "./workload.ts";

const COSET = 5n;

const schema = z.strictObject({
  curve: z.enum(CURVE_NAMES).default("bn254").describe("The curve whose scalar field is used."),
  size: z.int().min(1).max(MAX_NTT_SIZE)
    .refine((size) => (size & size - 1) === 0, "expected a power of two").default(1 << 18)
    .describe("The length of each transform."),
  batch: z.int().min(1).max(MAX_NTT_ELEMENTS).default(1).describe("The transforms in each run."),
  inverse: z.boolean().default(false).describe("Goes from values to coefficients."),
  coset: z.boolean().default(false).describe(`Shifts the domain by ${COSET}.`),
  seed: seedKey(),
  repeat: repeatKey(),
}).refine(({ size, batch }) => batch === 1 || size * batch <= MAX_NTT_ELEMENTS, {
  path: ["batch"],
  message: `expected size times batch to be at most ${MAX_NTT_ELEMENTS}`,
});

export type NttConfig = z.infer<typeof schema>;

export interface NttResult extends Timing {
  readonly curve: CurveName;
  readonly size: number;
  readonly batch: number;
  /** Compiling, making the table of roots, and a first run. */
  readonly setupSeconds: number;
  /** Whether the last transform agrees with the host's evaluation at one random point. */
  readonly correct: boolean;
}

export const ntt: Workload<NttConfig, NttResult> = {
  schema,
  async run({ curve, size, batch, inverse, seed, repeat, ...config }, context): Promise<NttResult> {
    const { fr } = CURVES[curve];
    const coset = config.coset ? COSET : 1n;
    const input = sampleScalars(fr, size * batch, seed);
    const startedAt = performance.now();
    using transform = await Ntt.create(context.gpu, { curve, size, batch, inverse, coset });
    await transform.run(input);
    const setupSeconds = (performance.now() - startedAt) / 1000;
    const [output, timing] = await timeRepeated(
      { name: "NTT", repeat },
      context,
      () => transform.run(input),
    );

    const [coefficients, values] = (inverse ? [output, input] : [input, output])
      .map((bytes) => bytes.subarray(-32 * size));
    const i = seededRandom(seed)() % size;
    const x = coset * pow(rootOfUnity(fr, size), BigInt(i), fr.modulus);
    const correct =
      evaluate(fr, coefficients, x) === readInteger(values.subarray(32 * i, 32 * i + 32));
    return { curve, size, batch, ...timing, setupSeconds, correct };
  },
};
