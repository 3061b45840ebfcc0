import { assertEquals } from "@std/assert";
import { decodeIntegers, encodeIntegers } from "../../../src/curves/bytes.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { fieldFor } from "../../../src/curves/field/limbs.ts";
import type { ProvingKey } from "../../../src/groth16/formats/zkey.ts";
import { createVectors } from "../../../src/groth16/prove/job.ts";
import { TermBlock } from "../../../src/groth16/prove/sparse_products.ts";
import { joinBytes, sourceOf } from "../../../src/io/sources.ts";
import { Graph } from "../../../src/runtime/graph.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";
import { CURVE_NAMES } from "../fixture.ts";
import { words } from "../setup/files.ts";
import { Builder } from "../shapes.ts";

/** Lengths on both sides of each further round of summing. */
const LENGTHS = [0, 1, 2, 14, 15, 16, 30, 31, 224, 225, 226, 3375, 3376, 0, 7, 1];

for (const curve of CURVE_NAMES) {
  kernelTest(
    `${curve}: rows of every length equal the host's sums, replay after replay`,
    async () => {
      const gpu = await testGpu();
      const { fr, g1: { Point: { Fn } } } = CURVES[curve];
      const { radix } = fieldFor(gpu.profile, fr);
      const builder = new Builder(curve);
      for (let i = 0; i < 40; i++) builder.signal();
      // The second matrix repeats one term whose product is near r/2, so lazy sums grow their fastest.
      const heavy = [builder.signal(fr.modulus >> 1n), Fn.create(radix)] as const;
      const matrices = [
        LENGTHS.map((length) => builder.combination(length)),
        LENGTHS.toReversed().map((length) => Array<typeof heavy>(length).fill(heavy)),
      ];
      const terms = matrices.flatMap((rows, matrix) =>
        rows.flatMap((terms, row) =>
          terms.map(([signal, k]) =>
            joinBytes([words(matrix, row, signal), encodeIntegers([k], 32)])
          )
        )
      );
      const header = { curve, variables: builder.values.length, domainSize: LENGTHS.length };
      const key = { header, terms: sourceOf(joinBytes(terms)) } as ProvingKey;

      using owner = new DisposableStack();
      const vectors = await createVectors(gpu, key.header, owner);
      using first = await TermBlock.load(gpu, key, { first: 0, count: 9000 });
      using second = await TermBlock.load(gpu, key, { first: 9000, count: terms.length - 9000 });
      using graph = await Graph.capture(gpu, (recorder) => {
        for (const block of [first, second]) block.record(recorder, vectors);
      });
      await vectors.witness.write(encodeIntegers(builder.values, 32));
      for (const replays of [1n, 2n]) {
        await graph.replay();
        for (const [matrix, product] of [vectors.a, vectors.b].entries()) {
          const factor = Fn.div(replays, Fn.create(radix));
          const expected = matrices[matrix].map((row) => Fn.mul(builder.evaluate(row), factor));
          assertEquals(decodeIntegers(new Uint8Array(await product.read()), 32), expected);
        }
      }
    },
  );
}
