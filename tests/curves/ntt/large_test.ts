/** Too long to repeat in every configuration, where the same path runs with small pages. */
import { assertEquals } from "@std/assert";
import { Ntt } from "../../../mod.ts";
import { encodeIntegers, readInteger } from "../../../src/curves/bytes.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { pow } from "../../../src/deps/noble.ts";
import { testGpu } from "../../support/gpu.ts";
import { dice } from "../support.ts";
import { longTest } from "../../support/long.ts";

longTest("a transform of 2^23 values agrees with the host", async () => {
  const [{ fr }, size, random] = [CURVES.bn254, 2 ** 23, dice(4)];
  // Every row and every strip of columns has a term.
  const terms = Array.from(
    { length: 64 },
    (_, k) => [k * 2 ** 17 + random.below(2 ** 17), random.bits(250)] as const,
  );
  const input = new Uint8Array(32 * size);
  for (const [power, c] of terms) input.set(encodeIntegers([c], 32), 32 * power);
  using ntt = await Ntt.create(await testGpu(), { curve: "bn254", size, coset: 7n });
  const values = await ntt.run(input);
  const root = pow(5n, (fr.modulus - 1n) / BigInt(size), fr.modulus);
  for (let trial = 0; trial < 200; trial++) {
    const i = trial === 0 ? size - 1 : random.below(size);
    const x = 7n * pow(root, BigInt(i), fr.modulus) % fr.modulus;
    const sum = terms.reduce((sum, [power, c]) => sum + c * pow(x, BigInt(power), fr.modulus), 0n);
    assertEquals(readInteger(values.subarray(32 * i, 32 * i + 32)), sum % fr.modulus);
  }
});
